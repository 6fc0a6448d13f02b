// Makes, prints and revokes the links by which crews, hospitals and colleagues join.

import { fill, h, redraw, the } from "../common/dom.js";
import {
  choiceField,
  choicesAmong,
  choicesOf,
  numberField,
  textField,
  tickField,
} from "../common/fields.js";
import { form } from "../common/form.js";
import { request } from "../common/service.js";
import { Mistake } from "../common/typed.js";
import { button, lazyDisclosure, remark, warning } from "../common/widgets.js";
import { dateAndTime, t } from "../common/words.js";

/** @typedef {{crews: Iterable<Named>, hospitals: Iterable<Named>}} Subjects */

const HOUR_SECONDS = 3600;
const THIS_MACHINE = ["localhost", "127.0.0.1", "[::1]"];

/** @param {Grant} link */
function captionOf({ role, subject, name, expires_at: expires }) {
  const until = expires && t("links.until", { when: dateAndTime(expires) });
  return [
    h("b", { dir: "auto" }, name ?? subject ?? t(`role.${role}`)),
    remark(
      [t(`role.${role}`), name !== subject && name && subject, until].filter(Boolean).join(" · "),
    ),
  ];
}

function slip(/** @type {Schema<"NewToken">} */ link) {
  const alt = t("links.code", { name: link.name ?? link.subject ?? t(`role.${link.role}`) });
  return h(
    "figure.slip",
    h("img", { src: link.qr, alt }),
    h(
      "figcaption",
      captionOf(link),
      h("a", { href: link.url, target: "_blank", dir: "ltr" }, link.url),
      link.role === "tracker" && h("p", t("links.identifier"), " ", h("code", link.token)),
    ),
  );
}

/** The sheet is all that prints while it is open. */
async function printSheet(/** @type {Schema<"NewToken">[]} */ links) {
  const sheet = h("div.sheet", h("h2", the("h1").textContent), links.map(slip));
  document.body.append(sheet);
  document.body.classList.add("printing");
  await Promise.all([...sheet.querySelectorAll("img")].map((image) => image.decode()));
  addEventListener(
    "afterprint",
    () => {
      sheet.remove();
      document.body.classList.remove("printing");
    },
    { once: true },
  );
  print();
}

/**
 * @param {string} path That of a job or a preset.
 * @param {Grant} grant
 * @param {() => Subjects} subjects
 */
export function linksCard(path, grant, subjects) {
  const made = h("div");
  const list = h("ul.lines");
  const refresh = async () => {
    /** @type {Grant[]} */
    const links = await request("GET", `${path}/tokens`);
    const revoke = async (/** @type {Grant} */ link) => {
      if (!confirm(t("links.ask_revoke"))) return;
      await request("DELETE", `${path}/tokens/${link.id}`);
      await refresh();
    };
    links.sort((one, other) =>
      `${one.role} ${one.subject}`.localeCompare(`${other.role} ${other.subject}`),
    );
    redraw(
      list,
      links.map((link) =>
        h(
          "li",
          { "data-key": link.id },
          h("div", captionOf(link)),
          button(t("links.revoke"), () => revoke(link)),
        ),
      ),
    );
  };
  const show = (/** @type {Schema<"NewToken">[]} */ links) => {
    const isLocal = links.some(({ url }) => THIS_MACHINE.includes(new URL(url).hostname));
    fill(
      made,
      isLocal && warning(t("links.local")),
      remark(t("links.once")),
      h(
        "p",
        button(t("links.print"), () => printSheet(links)),
      ),
      h("div.slips", links.map(slip)),
    );
    return refresh();
  };
  const expiry = () => numberField("hours", { decimal: true, least: 0.01, hint: t("links.never") });
  const seconds = (/** @type {number=} */ hours) => hours && Math.round(hours * HOUR_SECONDS);
  const makeAll = async (/** @type {Values} */ { hours, replace }) =>
    show(await request("POST", `${path}/links`, { expires: seconds(hours), replace }));
  const makeOne = async (
    /** @type {Values} */ { role, crew, hospital, name, hours, anonymous },
  ) => {
    const subject = { crew, tracker: crew, hospital }[/** @type {string} */ (role)];
    if (!subject && ["crew", "tracker", "hospital"].includes(role))
      throw new Mistake(t("links.for_whom"));
    const names = role === "viewer" && anonymous ? false : undefined;
    await show([
      await request("POST", `${path}/tokens`, {
        role,
        subject,
        name,
        names,
        expires: seconds(hours),
      }),
    ]);
  };
  return lazyDisclosure(t("links.title"), () => {
    refresh().catch((error) => fill(made, warning(error.message)));
    return [
      form({
        title: t("links.all"),
        fields: [expiry(), tickField("replace")],
        action: t("links.all"),
        submit: makeAll,
      }),
      h("h3", t("links.one")),
      form({
        title: t("links.one"),
        fields: [whoFields(grant, subjects()), expiry()],
        action: t("links.make"),
        submit: makeOne,
      }),
      made,
      list,
    ];
  });
}

/** Only the fields that the chosen role needs are shown. */
function whoFields(/** @type {Grant} */ grant, /** @type {Subjects} */ { crews, hospitals }) {
  const colleagues = grant.role === "administrator" ? ["dispatcher", "viewer"] : [];
  const role = choiceField(
    "role",
    choicesOf("role", ["crew", "hospital", "tracker", ...colleagues]),
    { always: true },
  );
  const crew = choiceField("crew", choicesAmong(crews), { label: t("field.ambulance") });
  const hospital = choiceField("hospital", choicesAmong(hospitals));
  const anonymous = tickField("anonymous");
  const follow = () => {
    const chosen = role.read().role;
    crew.element.hidden = chosen !== "crew" && chosen !== "tracker";
    hospital.element.hidden = chosen !== "hospital";
    anonymous.element.hidden = chosen !== "viewer";
  };
  role.input.onchange = follow;
  follow();
  return [role, crew, hospital, textField("name", { label: t("links.name") }), anonymous];
}
