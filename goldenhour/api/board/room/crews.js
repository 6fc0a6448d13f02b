// A status line for each crew, and the buttons for one that reports by radio.

import { h } from "../common/dom.js";
import { button, chips, countedCard, forecast, remark, tally } from "../common/widgets.js";
import { nameOf, t } from "../common/words.js";
import { eventsFor, FINISHED_AS, missionOf, tasksOf } from "../field/tasks.js";

/** @import {Room} from "./room.js" */

const STATES = ["silent", "at_door", "carrying", "on_scene", "on_the_way", "free", "out"];
const FIRST = 12;
const byName = new Intl.Collator(undefined, { numeric: true });

export const isUntold = (/** @type {CrewRow} */ { orders }) =>
  !orders.acknowledged && orders.in_service;

/** @returns {IncidentEvent} */
export const toldEvent = (/** @type {CrewRow} */ { id, orders }) => ({
  type: "acknowledge",
  ambulance: id,
  ...orders.mission,
});

/** @param {Room} room @param {CrewRow} crew */
export function stateOf({ incident: { clock } }, { state, since, assumed }) {
  const lasted = since != null && since <= clock.now && clock.since(since);
  return [
    h(`span.state.${state}`, t(`crew_state.${state}`)),
    " ",
    h("span.remark.lasted", lasted),
    assumed && [" ", forecast(t("crews.assumed"))],
  ];
}

/** @param {Room} room @param {CrewRow} crew */
export function crewButtons(room, crew) {
  const [task] = tasksOf(crew.orders.stops);
  const says = (/** @type {string} */ state) =>
    room.sendButton(t(`tap.${state}`), eventsFor(crew.id, task, state));
  return (
    room.mayReport && [
      task && !task.arrived && says("arrived"),
      task && says(FINISHED_AS[task.action]),
      button(t("happened.short"), () => room.panel.openWhatHappened(crew), {
        "aria-label": `${t("happened.short")} ${nameOf(crew)}`,
      }),
    ]
  );
}

/** A small fleet keeps its order, so that no line moves. A large one has the gravest first. */
export function crewsCard(/** @type {Room} */ room) {
  const crews = [...room.incident.crews.values()];
  const isLarge = crews.length > FIRST;
  const rank = (/** @type {CrewRow} */ crew) => (isLarge ? STATES.indexOf(crew.state) : 0);
  crews.sort((one, other) => rank(one) - rank(other) || byName.compare(nameOf(one), nameOf(other)));
  const { shown, more } = room.some("crews", crews, FIRST);
  const counts = STATES.map((state) => [
    state,
    crews.filter((crew) => crew.state === state).length,
  ]);
  return countedCard(
    t("crews.title"),
    crews.length,
    isLarge
    && h(
      "p",
      counts.map(([state, count]) =>
        count ? [h(`span.state.${state}`, t(`crew_state.${state}`), " ", count), " "] : null,
      ),
    ),
    h(
      "ul.lines",
      shown.map((crew) =>
        h(
          "li",
          { "data-key": crew.id },
          h(
            "div",
            room.link("ambulance", crew.id),
            " ",
            stateOf(room, crew),
            " ",
            chips(tally(crew.orders.aboard)),
            crew.state !== "out"
            && remark([missionOf(crew.orders), isUntold(crew) && [" ", h("b", t("crews.untold"))]]),
          ),
          h("div.buttons", crewButtons(room, crew)),
        ),
      ),
    ),
    crews.length === 0 && remark(t("crews.none")),
    more,
  );
}
