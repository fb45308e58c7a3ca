// Adding to and removing from the plant's lists.

import { button } from "../dom.js";
import { itemLabelOf } from "../labels.js";
import { reshape, valueAt, write } from "../plant.js";
import { reveal } from "./view.js";

// What a stream with segments says on each segment, and no longer for itself.
export const SEGMENT_FIELDS = ["t_target", "heat_capacity_flow", "duty", "specific_heat"];

export function addButton(path) {
  const add = () => {
    const items = valueAt(path) ?? [];
    reshape(path, () => write(path, [...items, {}]));
    reveal([...path, items.length]);
  };
  return button(`Add ${itemLabelOf(path.at(-1))}`, add);
}

export function removeItem(path, index) {
  const left = valueAt(path).filter((_, place) => place !== index);
  reshape(path, () => write(path, left.length ? left : undefined));
  reveal(left.length ? [...path, Math.min(index, left.length - 1)] : path);
}

export function addSegment(streamPath) {
  const stream = valueAt(streamPath);
  reshape(streamPath, () => {
    if (!stream.segments) {
      const moved = SEGMENT_FIELDS.filter((key) => key in stream);
      stream.segments = [Object.fromEntries(moved.map((key) => [key, stream[key]]))];
      moved.forEach((key) => delete stream[key]);
    }
    stream.segments.push({});
  });
  reveal([...streamPath, "segments", stream.segments.length - 1]);
}

/** A last segment becomes the stream itself again. */
export function removeSegment(streamPath, index) {
  const stream = valueAt(streamPath);
  reshape(streamPath, () => {
    stream.segments.splice(index, 1);
    if (stream.segments.length > 1) return;
    Object.assign(stream, stream.segments[0]);
    delete stream.segments;
  });
  reveal(streamPath);
}
