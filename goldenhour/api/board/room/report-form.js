// A form about one thing. It shows that thing as it stands, and sends only what is changed.

import { fill, h } from "../common/dom.js";
import { textField, timeField } from "../common/fields.js";
import { fieldRow, form } from "../common/form.js";
import { newKey } from "../common/service.js";
import { Mistake } from "../common/typed.js";
import { remark } from "../common/widgets.js";
import { nameOf, t } from "../common/words.js";
import { FORMS } from "./forms.js";

/** @import {Room} from "./room.js" */
/** @typedef {keyof typeof FORMS} FormName */

/** An event that moves the clock further than this is likely to have a mistyped time. */
const JUMP_MINUTES = 120;
const MOST_SUGGESTED = 300;

/** @param {Room} room @param {FormName} name @param {string} [id] */
export function reportForm(room, name, id) {
  const { subject } = FORMS[name];
  if (id || !subject) return formAbout(room, name, id ?? null, () => "");
  const { incident } = room;
  const kind = subject === "road" ? null : subject;
  const things = kind ? [...incident.all(kind).values()] : incident.view.roads;
  const suggestions = h(
    "datalist",
    { id: newKey() },
    things.slice(0, MOST_SUGGESTED).map((thing) => h("option", { value: nameOf(thing) })),
  );
  const chooser = textField(subject, { wide: true });
  const rest = h("div");
  const typed = () => chooser.input.value.trim();
  /** @type {string | null | undefined} */
  let shown;
  const follow = () => {
    const meant = kind
      ? incident.meant(kind, typed())
      : things.filter((each) => each.id === typed());
    const now = meant.length === 1 ? meant[0].id : null;
    if (now === shown) return;
    shown = now;
    room.map.stopPicking();
    fill(
      rest,
      remark(t(now ? "form.known" : `form.new_${name}`)),
      formAbout(room, name, now, () => {
        if (!typed()) throw new Mistake(`${chooser.label}: ${t("mistake.required")}`);
        if (kind && incident.meant(kind, typed()).length > 1) incident.idOf(kind, typed());
        return typed();
      }),
    );
  };
  chooser.input.setAttribute("list", suggestions.id);
  chooser.input.oninput = follow;
  follow();
  return h("div", fieldRow(chooser), suggestions, rest);
}

/**
 * @param {Room} room
 * @param {FormName} name
 * @param {string | null} id Null for something new.
 * @param {() => string} typed Gives what the new thing has been called.
 */
function formAbout(room, name, id, typed) {
  const { clock } = room.incident;
  const { fields, more, eventOf } = FORMS[name].about(room, id);
  const time = timeField("at", clock, { required: name === "clock" });
  const submit = async (/** @type {Values} */ { at, ...values }) => {
    if (id && Object.keys(values).length === 0) throw new Mistake(t("mistake.unchanged"));
    const event = { type: name, ...eventOf(values, id ?? typed()), ...(at != null && { at }) };
    const count = Math.round(at - room.incident.clock.now);
    if (count > JUMP_MINUTES && !confirm(t("form.ask_jump", { count, time: clock.time(at) })))
      return;
    await room.report([event]);
    room.panel.close();
  };
  const title = t(`form.${name}`);
  const cancel = () => room.panel.close();
  return form({ title, fields: [fields, time], more, submit, cancel });
}
