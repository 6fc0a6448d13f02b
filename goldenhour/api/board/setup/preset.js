// A standing service between incidents: the start of the next, its links, and its figures.

import { address, addressOf, go } from "../common/address.js";
import { BoardMap } from "../common/board-map.js";
import { fill, h, redraw, the } from "../common/dom.js";
import { numberField, textField, tickField } from "../common/fields.js";
import { form } from "../common/form.js";
import { entitle } from "../common/notices.js";
import { presetPath, request } from "../common/service.js";
import { Mistake } from "../common/typed.js";
import { watch } from "../common/watch.js";
import { button, card, flag, lazyDisclosure, remark, table } from "../common/widgets.js";
import { dateAndTime, nameOf, t } from "../common/words.js";
import { byHandForm } from "./by-hand.js";
import { exerciseForm } from "./exercise.js";
import { figuresForm, figuresOf } from "./figures.js";
import { linksCard } from "./links.js";
import { sendAndOpen } from "./sending.js";
import { startField, startOf } from "./settings.js";
import { tablesForm } from "./tables.js";

const COUNTED = ["red", "yellow", "green", "untriaged"];

/** @param {Grant} grant @param {string} id @param {HTMLElement} incidents */
export async function openPreset(grant, id, incidents) {
  /** @type {[Schema<"WholePreset">, Values]} */
  const [preset, usual] = await Promise.all([
    request("GET", presetPath(id)),
    request("GET", "v1/presets/defaults"),
  ]);
  /** @type {Values} */
  const { hospitals = [], ambulances = [] } = preset.scenario;
  const map = new BoardMap(null);
  const state = h("div");
  const wards = h("div");
  const figures = { ...usual, ...figuresOf(preset) };
  const mayStart = grant.role !== "viewer";
  map.geographic = hospitals[0]?.x == null;
  const start = h("div", mayStart && card(t("start.title"), startForm(preset, figures, map)));
  const subjects = () => ({ crews: ambulances, hospitals });
  entitle(preset.name);
  if (!grant.preset) the("nav").prepend(h("a", { href: addressOf({}) }, t("presets.title")));
  fill(
    the("main"),
    h(
      "div.columns",
      h(
        "div",
        state,
        start,
        incidents,
        mayStart && [
          lazyDisclosure(t("exercise.start"), () => exerciseForm(preset)),
          linksCard(presetPath(id), grant, subjects),
        ],
        grant.role === "administrator" && editing(preset, figures),
      ),
      h("div", h("section.card.map", { "aria-label": t("room.map") }, map.element), wards),
    ),
  );

  const onNews = (/** @type {Schema<"Standby">} */ news) => {
    const { incident } = news;
    const isReal = incident && !incident.exercise;
    if (isReal && grant.preset && !address.has("home")) go({ job: incident.id });
    start.hidden = Boolean(isReal);
    redraw(state, stateCard(news));
    redraw(wards, wardsCard(news));
    map.show({
      hospitals: hospitals.map((/** @type {Named & Point} */ at, /** @type {number} */ place) => ({
        id: at.id,
        name: at.name,
        at,
        state: news.hospitals[place]?.status,
      })),
    });
  };
  const source = {
    stream: presetPath(id, "/stream"),
    event: "standby",
    path: presetPath(id, "/standby"),
  };
  watch(source, onNews, new AbortController().signal);
}

function stateCard(/** @type {Schema<"Standby">} */ { incident, ambulances }) {
  const out = ambulances.filter((unit) => !unit.in_service).map(nameOf);
  const title = incident ? t("presets.running", { name: incident.name }) : t("standby.none");
  return card(
    title,
    incident?.exercise && flag(t("exercise.banner")),
    remark([
      t("preset.in_service", { count: ambulances.length - out.length }),
      " ",
      out.length > 0 && t("preset.out", { names: out.join(", ") }),
    ]),
    incident && button(t("preset.open"), () => go({ job: incident.id }), { class: "main" }),
  );
}

function wardsCard(/** @type {Schema<"Standby">} */ { hospitals }) {
  const title = t("hospitals.title");
  const headings = ["field.hospital", "ward.free_beds", "ward.bays", "ward.heard"].map((key) =>
    t(key),
  );
  return card(
    title,
    table(
      title,
      headings,
      hospitals.map((ward) => ({
        key: ward.id,
        cells: [
          [h("bdi", nameOf(ward)), ward.status !== "open" && flag(t(`status.${ward.status}`))],
          ward.beds ?? "–",
          ward.bays ?? "–",
          ward.reported_at ? dateAndTime(ward.reported_at) : t("ward.never"),
        ],
      })),
    ),
  );
}

/** @param {Schema<"WholePreset">} preset @param {Values} figures @param {BoardMap} map */
function startForm(preset, figures, map) {
  const name = textField("name", { label: t("start.place") });
  const onName = (/** @type {string} */ place) => (name.input.value ||= place);
  const submit = async (/** @type {Values} */ values) => {
    const { lat, lon, x, y, red_first: redFirst } = values;
    const start = startOf(values.start);
    const counts = Object.fromEntries(COUNTED.map((colour) => [colour, values[colour] ?? 0]));
    if (!Object.values(counts).some(Boolean)) throw new Mistake(t("start.no_counts"));
    const sites = [{ name: values.name ?? t("start.scene"), lat, lon, x, y, counts }];
    const options = { red_first: redFirst, ...start };
    if (start) await sendAndOpen("incident", { preset: preset.id, sites, options });
  };
  return form({
    title: t("start.title"),
    fields: [
      map.positionField({ isNew: true, required: true, onName }),
      COUNTED.map((colour) => numberField(colour, { label: t(`colour.${colour}`) })),
      name,
      startField(),
      tickField("red_first", { value: figures.red_first }),
      h("p.wide.remark", t("start.figures", figures)),
    ],
    action: t("action.start"),
    submit,
  });
}

/** @param {Schema<"WholePreset">} preset @param {Values} figures */
function editing(preset, figures) {
  const remove = async () => {
    if (!confirm(t("preset.ask_delete"))) return;
    await request("DELETE", presetPath(preset.id));
    go({});
  };
  return [
    lazyDisclosure(t("preset.figures"), () => figuresForm(preset, figures)),
    lazyDisclosure(t("preset.edit"), () => byHandForm("preset", figures, preset)),
    lazyDisclosure(t("preset.replace"), () => tablesForm("preset", figures, preset.id)),
    h("p", button(t("preset.delete"), remove, { class: "grave" })),
  ];
}
