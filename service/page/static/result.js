// An ended job: its report, its downloads, and the next steps from it.

import { getJson, request } from "./api.js";
import { button, byId, fill, html, save } from "./dom.js";
import { fileName, prettyJson } from "./format.js";
import { networksOf, plantWith } from "./grid/searches.js";
import { guarded } from "./notices.js";
import { open } from "./sources.js";

const JSON_TYPE = { type: "application/json" };

export const clearResult = () => ["job-actions", "plot-list", "report"].forEach((id) => fill(byId(id)));

const fetchBlob = async (path) => (await request(path)).blob();

function download(label, name, getBlob, attributes) {
  return button(
    label,
    guarded("The download failed.", async () => save(await getBlob(), name)),
    attributes,
  );
}

function downloads({ links, result, name, analysis }) {
  const stem = fileName(name, analysis);
  return [
    html("span", { class: "hint" }, "Download"),
    download("Report", `${stem}.html`, () => fetchBlob(links.report)),
    download("Workbook", `${stem}.xlsx`, () => fetchBlob(links.workbook)),
    download("Result as JSON", `${stem}-result.json`, () => new Blob([prettyJson(result)], JSON_TYPE)),
  ];
}

function plots({ links, name }) {
  const link = (plot, type) => {
    const label = type.toUpperCase();
    const attributes = { class: "link", "aria-label": `${plot.title} as ${label}` };
    return download(label, `${fileName(name, plot.name)}.${type}`, () => fetchBlob(plot[type]), attributes);
  };
  const items = links.plots.map((plot) =>
    html("li", {}, html("span", {}, plot.title), link(plot, "svg"), link(plot, "png")),
  );
  return (
    items.length > 0 &&
    html("details", {}, html("summary", {}, `Download plots (${items.length})`), html("ul", {}, items))
  );
}

function nextSteps({ links, result, analysis }) {
  const way = (label, action, attributes) =>
    button(label, guarded("The plant could not be opened.", action), attributes);
  const evaluate = async () => {
    const { plant } = plantWith(await getJson(links.request), result, result);
    open({ ...plant, network: structuredClone(result.network) }, "evaluation");
    byId("run").click();
  };
  const inGrid = ([label, found]) =>
    way(label, async () => {
      const { plant, changes } = plantWith(await getJson(links.request), result, found);
      open(plant, "evaluation", { changes });
    });
  const built = (result?.cases ?? []).filter((item) => item.plant);
  return [
    way("Edit its plant", async () => open(await getJson(links.request), analysis), { class: "last" }),
    analysis === "synthesis" && result?.network && way("Evaluate this network", evaluate),
    analysis === "heat-pumps" &&
      result?.power > 0 &&
      way("Design the network", () => open(structuredClone(result.plant), "synthesis")),
    analysis === "synthesis" &&
      result?.network &&
      html(
        "div",
        { class: "row whole", role: "group", "aria-label": "Open in the grid diagram" },
        html("span", { class: "hint" }, "Open in the grid diagram"),
        networksOf(result).map(inGrid),
      ),
    built.map(({ sugar_share, plant }) =>
      way(`Plant at sugar share ${sugar_share}`, () => open(structuredClone(plant), "lp")),
    ),
  ];
}

/** The report has styles of its own, which this page's policy forbids; the frame's allows them, and no script. */
function frameFor(report) {
  const frame = html("iframe", { src: "page/frame.html", title: "Report", sandbox: "allow-same-origin" });
  const fit = () =>
    (frame.height = Math.ceil(frame.contentDocument?.documentElement.getBoundingClientRect().height ?? 0));
  const onload = () => {
    const parsed = new frame.contentWindow.DOMParser().parseFromString(report, "text/html");
    frame.contentDocument.documentElement.replaceWith(parsed.documentElement);
    new ResizeObserver(() => requestAnimationFrame(fit)).observe(frame.contentDocument.documentElement);
    fit();
    if (document.activeElement === byId("job-title")) byId("job").scrollIntoView();
  };
  frame.addEventListener("load", onload, { once: true });
  return frame;
}

export async function showResult(job, isStillShown) {
  fill(byId("job-actions"), job.result && downloads(job), nextSteps(job));
  if (!job.result) return;
  fill(byId("plot-list"), plots(job));
  fill(byId("report"), html("p", { class: "hint" }, "Drawing the report…"));
  const report = await request(job.links.report).then(
    async (reply) => frameFor(await reply.text()),
    (error) =>
      html("p", { class: "notice error", role: "alert" }, `The report could not be drawn. ${error.message}`),
  );
  if (isStillShown()) fill(byId("report"), report);
}
