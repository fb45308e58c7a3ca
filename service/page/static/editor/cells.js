// What people expect of a spreadsheet's cells: arrows and Enter move, and a pasted block fills many.

import { notify } from "../notices.js";
import { reshape, valueAt, write } from "../plant.js";
import { valueFrom } from "./values.js";
import { reveal } from "./view.js";

const NEIGHBOUR = {
  ArrowUp: "previousElementSibling",
  ArrowDown: "nextElementSibling",
  Enter: "nextElementSibling",
};

export function moveBetweenRows(event) {
  const neighbour = NEIGHBOUR[event.key];
  if (!neighbour || !event.target.matches("input") || event.isComposing) return;
  event.preventDefault();
  const cell = event.target.closest("td");
  for (let row = cell.parentElement[neighbour]; row; row = row[neighbour]) {
    const box = row.cells[cell.cellIndex]?.querySelector("input");
    if (!box) continue;
    box.focus();
    return box.select();
  }
}

/** Fills rightwards and downwards from a cell of this row, adding rows as needed. */
export function pasteBlock(event, rowPath, columns, fields) {
  const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
  if (!/[\t\n]/.test(text)) return;
  event.preventDefault();
  const block = text.split(/\r?\n/).map((line) => line.split("\t"));
  if (block.some((cells) => cells.some((cell, column) => cell.trim() && !fields[columns[column]]))) {
    const advice = "To read a whole table by its headers, choose Open and paste it there.";
    return notify("error", "These cells do not fit the columns here, so nothing was pasted.", [advice]);
  }
  const [path, first] = [rowPath.slice(0, -1), rowPath.at(-1)];
  reshape(path, () => {
    block.forEach((cells, offset) => {
      valueAt(path)[first + offset] ??= {};
      cells.forEach((cell, column) => {
        const key = columns[column];
        if (fields[key]) write([...path, first + offset, key], valueFrom(cell, fields[key]));
      });
    });
  });
  reveal([...rowPath, columns[0]]);
}
