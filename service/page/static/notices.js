// The message at the top of the page: what a file's reader assumed, or why something did not work.

import { button, byId, fill, html } from "./dom.js";
import { prose } from "./format.js";

const MOST_SENTENCES = 50;

export const clearNotice = () => fill(byId("notice"));

export function notify(tone, heading, sentences, remedy) {
  const more = sentences.length - MOST_SENTENCES;
  const shown = more > 0 ? [...sentences.slice(0, MOST_SENTENCES), `And ${more} more.`] : sentences;
  const notice = html(
    "div",
    { class: `notice ${tone}`, role: tone === "error" ? "alert" : undefined },
    html(
      "div",
      {},
      html("strong", {}, heading),
      html(
        "ul",
        {},
        shown.map((text) => html("li", {}, prose(text))),
      ),
      remedy,
    ),
    button("Dismiss", clearNotice, { class: "quiet" }),
  );
  fill(byId("notice"), notice).scrollIntoView({ block: "nearest" });
}

export const sentencesOf = (error) =>
  error.faults?.length
    ? error.faults.map(({ pointer, detail }) => (pointer ? `${pointer}: ${detail}` : detail))
    : [error.message];

/** The action, with its failure shown under this heading. */
export function guarded(heading, action) {
  return async (...values) => {
    try {
      await action(...values);
    } catch (error) {
      notify("error", heading, sentencesOf(error));
    }
  };
}
