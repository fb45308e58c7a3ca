// dt_min, as a slider and as a number.

import { byId } from "./dom.js";
import { textFrom, valueFrom } from "./editor/values.js";
import { typeset } from "./format.js";
import { edit, onChange, state } from "./plant.js";
import { degree, sectionSchema } from "./spec.js";

const SLIDER_TOP = { K: 50, degF: 90 };

export function startApproach() {
  const [slider, box, schema] = [byId("dt-slider"), byId("dt-min"), sectionSchema("dt_min")];
  slider.oninput = () => edit(["dt_min"], Number(slider.value));
  box.oninput = () => edit(["dt_min"], valueFrom(box.value, schema));
  onChange(({ reshaped }) => {
    const { dt_min: value, streams } = state.plant;
    if (reshaped || document.activeElement !== box) box.value = textFrom(value, schema);
    if (Number(slider.value) !== value || reshaped)
      slider.max = Math.max(SLIDER_TOP[degree()], Number(value) || 0);
    slider.value = Number(value) || 0;
    byId("dt-unit").textContent = typeset(degree());
    byId("dt-own").hidden = !(
      Array.isArray(streams) && streams.some((stream) => stream?.dt_contribution !== undefined)
    );
  });
}
