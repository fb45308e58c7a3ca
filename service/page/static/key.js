// The API key, asked for when the server wants one and kept for this tab alone.

import { byId } from "./dom.js";
import { keep, recall } from "./memory.js";

let key = recall("key");
let question = null;

export const currentKey = () => key;

/** True once the user has given a key. Requests that are refused meanwhile share the one question. */
export function askForKey() {
  question ??= new Promise((resolve) => {
    const dialog = byId("key-dialog");
    byId("key-refused").hidden = key === null;
    byId("key").value = dialog.returnValue = "";
    dialog.onclose = () => {
      const isGiven = dialog.returnValue === "given";
      if (isGiven) keep("key", (key = byId("key").value.trim()));
      byId("forget-key").hidden = key === null;
      question = null;
      resolve(isGiven);
    };
    dialog.showModal();
  });
  return question;
}

export function startKey() {
  byId("forget-key").hidden = key === null;
  byId("forget-key").onclick = () => {
    keep("key", null);
    location.hash = "";
    location.reload();
  };
}
