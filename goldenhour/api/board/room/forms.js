// The fields of each kind of report, and the event that they make.

import {
  choiceField,
  choicesAmong,
  choicesOf,
  listField,
  numberField,
  textField,
  tickField,
  timeField,
} from "../common/fields.js";
import {
  newPatientId,
  transferField,
  triageOf,
  wardFields,
  wardReport,
} from "../common/reports.js";
import { Mistake } from "../common/typed.js";
import { tally, TRIAGE } from "../common/widgets.js";
import { t } from "../common/words.js";

/** @import {Part} from "../common/form.js" */
/** @import {Room} from "./room.js" */

/**
 * @callback About
 * @param {Room} room
 * @param {string | null} id Null for something new.
 * @returns {{fields: Part, more?: Part, eventOf: (values: Values, id: string) => Values}}
 */

const LEVELS = ["transport", "bls", "als"];
const COUNTED = ["red", "yellow", "green", "untriaged", "expectant", "black"];

/** The fields that a casualty and a site share. Blank ones follow the colour's protocol. */
function careFields(/** @type {Values} */ { needs, child, level, seats, transport }) {
  /** @type {[null, string]} */
  const usual = [null, t("answer.by_colour")];
  const carried = /** @type {[boolean, string][]} */ ([
    [true, t("transport.true")],
    [false, t("transport.false")],
  ]);
  return [
    listField("needs", { value: needs }),
    choiceField("level", [usual, ...choicesOf("level", LEVELS)], { value: level }),
    choiceField("transport", [usual, ...carried], { value: transport }),
    numberField("seats", { hint: seats, least: 1 }),
    tickField("child", { value: child }),
  ];
}

/** @param {Values} values */
function requirePosition(values) {
  if ((values.lat ?? values.x) == null) throw new Mistake(t("mistake.position"));
}

/** @type {About} */
function casualty({ incident, map }, id) {
  const known = incident.patients.get(id ?? "");
  const colours = choicesOf("colour", [...TRIAGE, "untriaged"]);
  const name = textField("name", { label: t("field.name_or_address"), value: known?.name });
  const onName = (/** @type {string} */ place) => (name.input.value ||= place);
  const sameAs = (/** @type {string} */ text) => incident.idOf("casualty", text);
  const isInHospital = known?.state === "hospital";
  return {
    fields: [
      choiceField("triage", known?.triage ? colours : [[null, ""], ...colours], {
        value: known?.triage,
        required: !known,
      }),
      name,
      textField("tag", { value: known?.tag }),
      isInHospital
        ? transferField(known.transfer)
        : map.positionField({ at: known?.at, isNew: !known, onName }),
    ],
    more: [
      careFields({ ...known, ...known?.given }),
      choiceField("at_hospital", choicesAmong(incident.hospitals.values()), {
        value: known?.hospital,
      }),
      !isInHospital && transferField(known?.transfer),
      timeField("deadline", incident.clock, { value: known?.given?.deadline, future: true }),
      known && textField("same_as", { parse: sameAs }),
    ],
    eventOf({ triage, ...values }) {
      if (!known && !values.at_hospital) requirePosition(values);
      return { id: id ?? newPatientId(), ...(triage && triageOf(triage)), ...values };
    },
  };
}

/** @type {About} */
function site({ incident, map }, id) {
  const known = incident.sites.get(id ?? "");
  const now = new Map(tally(incident.waitingAt(id ?? "")));
  const count = (/** @type {string} */ colour) =>
    numberField(colour, { label: t(`colour.${colour}`), hint: known && (now.get(colour) ?? 0) });
  return {
    fields: [COUNTED.slice(0, 4).map(count), map.positionField({ at: known?.at, isNew: !known })],
    more: [
      COUNTED.slice(4).map(count),
      known && textField("name", { value: known.name }),
      careFields({}),
    ],
    eventOf(values, named) {
      if (!known) requirePosition(values);
      const entries = Object.entries(values);
      const counts = Object.fromEntries(entries.filter(([name]) => COUNTED.includes(name)));
      const others = Object.fromEntries(entries.filter(([name]) => !COUNTED.includes(name)));
      return { id: named, counts, ...others };
    },
  };
}

/** @type {About} */
function hospital({ incident, map }, id) {
  const known = incident.hospitals.get(id ?? "");
  const listed = known?.listed;
  const { beds, bays, status, load } = wardFields(known ?? {});
  const position = map.positionField({ at: listed, isNew: !known });
  const ages = [["adult", "child"], ["adult"], ["child"]].map(
    (accepts) =>
      /** @type {[string[], string]} */ ([
        accepts,
        accepts.map((age) => t(`accepts.${age}`)).join(", "),
      ]),
  );
  return {
    fields: [beds, bays, status, load, !known && position],
    more: [
      known && [textField("name", { value: known.name }), position],
      listField("offers", { value: listed?.offers }),
      choiceField("accepts", ages, { value: listed?.accepts }),
      numberField("handover", { hint: listed?.handover, decimal: true }),
      tickField("helipad", { value: listed?.helipad }),
      known && tickField("evacuate", { value: known.evacuated }),
    ],
    eventOf(values, named) {
      if (!known) requirePosition(values);
      return { id: named, ...wardReport(known ?? {}, values) };
    },
  };
}

/** @type {About} */
function ambulance({ incident, map }, id) {
  const known = incident.crews.get(id ?? "");
  const listed = known?.listed;
  const service = /** @type {[boolean, string][]} */ ([
    [true, t("in_service.true")],
    [false, t("in_service.false")],
  ]);
  const base = choiceField("base", choicesAmong(incident.hospitals.values()), {
    value: listed?.base,
  });
  const position = map.positionField({ isNew: !known });
  return {
    fields: [
      choiceField("in_service", service, { value: known?.orders.in_service ?? true }),
      choiceField("level", choicesOf("level", LEVELS), { value: listed?.level ?? "bls" }),
      numberField("seats", { hint: listed?.seats ?? 1, least: 1 }),
      !known && [base, position],
    ],
    more: [
      known && [textField("name", { value: known.name }), base, position],
      timeField("available_at", incident.clock, { future: true }),
      timeField("available_until", incident.clock, {
        value: listed?.available_until,
        future: true,
      }),
      numberField("flight_kmh", { value: listed?.flight_kmh, least: 1, decimal: true }),
    ],
    eventOf(values, named) {
      if (!known && !values.base) requirePosition(values);
      return { id: named, ...values };
    },
  };
}

/** @type {About} */
function road({ incident, map }, id) {
  const known = incident.view.roads.find((each) => each.id === id);
  const was = !known || known.closed ? 0 : (known.factor ?? 1);
  const effects = [...new Set([0, 2, 4, 1, was])].map(
    (factor) =>
      /** @type {[number, string]} */ ([
        factor,
        t(["road.closed", "road.clear"][factor] ?? "road.slow", { factor }),
      ]),
  );
  return {
    fields: [
      choiceField("effect", effects, { value: was, always: !known }),
      numberField("radius_km", { hint: known?.radius_km, decimal: true, least: 0.01 }),
      map.positionField({ at: known, isNew: !known }),
    ],
    more: numberField("way", { value: known?.way }),
    eventOf({ effect, ...values }, named) {
      if (!known && !values.way) requirePosition(values);
      if (!known && !values.way && !values.radius_km) throw new Mistake(t("mistake.radius"));
      return {
        id: named,
        ...values,
        ...(effect != null && { closed: !effect, factor: effect || 1 }),
      };
    },
  };
}

/** A pin replaces the patient's last one, so what was left alone is sent again. @type {About} */
function pin({ incident }, id) {
  const known = incident.outlook.pins?.find((each) => each.casualty === id);
  const none = t("pins.by_plan");
  const { ambulance: crew, hospital: ward, next = false, force = false } = known ?? {};
  return {
    fields: [
      choiceField("ambulance", choicesAmong(incident.crews.values(), none), { value: crew }),
      choiceField("hospital", choicesAmong(incident.hospitals.values(), none), { value: ward }),
      tickField("next", { value: next }),
      tickField("force", { value: force }),
    ],
    eventOf(values, named) {
      const all = Object.entries({ ambulance: crew, hospital: ward, next, force, ...values });
      const set = Object.fromEntries(all.filter(([, value]) => value));
      return { casualty: incident.idOf("casualty", named), ...set };
    },
  };
}

/** An emptied figure goes back to what the reports say. @type {About} */
function estimate(
  {
    incident: {
      outlook: { estimates },
    },
  },
  id,
) {
  const overrule = (
    /** @type {string} */ name,
    /** @type {Schema<"Figure"> | null} */ figure = null,
  ) => {
    const value = figure && Number(figure.value.toFixed(2));
    return numberField(name, {
      decimal: true,
      hint: value,
      value: figure?.overruled ? value : null,
    });
  };
  const handover = estimates?.hospitals?.[id ?? ""]?.handover;
  return {
    fields: id
      ? overrule("handover", handover)
      : [
          overrule("pace", estimates?.pace),
          overrule("on_scene", estimates?.on_scene),
          overrule("handover"),
        ],
    eventOf(values) {
      if (Object.keys(values).length === 0) throw new Mistake(t("mistake.unchanged"));
      return { ...values, ...(id && { hospital: id }) };
    },
  };
}

/** `subject` is the kind of thing that the form first asks for, unless it is opened on one. */
export const FORMS = /** @type {const} */ ({
  casualty: { about: casualty, subject: null },
  site: { about: site, subject: "site" },
  hospital: { about: hospital, subject: "hospital" },
  ambulance: { about: ambulance, subject: "ambulance" },
  road: { about: road, subject: "road" },
  pin: { about: pin, subject: "casualty" },
  estimate: { about: estimate, subject: null },
  clock: { about: /** @type {About} */ () => ({ fields: [], eventOf: () => ({}) }), subject: null },
});
