"use strict";
// The administrator's first screen: the incidents, and two ways to start one.

const BLANK_KM = 10;
const KM_A_DEGREE = 111.195;

function openJob(id) {
  address.set("job", id);
  location.hash = address;
}

function jobFields() {
  return [field("Name of the incident", "name"), countField("Speed in km/h, on straight lines", "speed", { min: 1, step: "any", placeholder: "60" }),
    field("Began at, if known", "start", { placeholder: "14:05" }), tick("Follow the wall clock", "wall_clock", true),
    tick("Wait for crews to confirm stops", "confirm", true), tick("Put reds first", "red_first")];
}

// A time of day is the latest such time. Sent with its zone, it fixes minute 0 for every device.
function startOf(text) {
  const ofDay = text?.match(/^(\d\d?):(\d\d)$/), moment = new Date();
  if (text && !ofDay) return text;
  if (ofDay) moment.setHours(ofDay[1], ofDay[2], 0, 0);
  if (moment > new Date()) moment.setDate(moment.getDate() - 1);
  const ahead = -moment.getTimezoneOffset(), zone = new Date(Math.abs(ahead) * 60000).toISOString().slice(11, 16);
  return `${localTime(moment)}${ahead < 0 ? "-" : "+"}${zone}`;
}

function uploadForm() {
  const file = (label, name) => field(label, name, { type: "file" });
  const fields = [file("Hospitals", "hospitals"), file("Casualties or sites", "casualties"), file("Ambulances", "ambulances"),
    countField("Or ambulances at each hospital", "ambulances_per_hospital"), file("Or one workbook or scenario", "scenario"), file("Outlines of districts (GeoJSON)", "districts"),
    choice("Objective", "objective", ["survivors", "saved", "triage", "makespan"]), tick("Skip faulty rows", "skip_bad_rows"), jobFields()];
  return form("Start from tables", fields, "Start", async (given, element) => {
    const body = new FormData(element);
    if (given.start) body.set("start", startOf(given.start));
    if (!given.casualties.name && !given.scenario.name) body.set("casualties", new File(["[]"], "none.json"));
    openJob((await request("POST", "v1/jobs", body)).id);
  });
}

function mapForm() {
  const map = new CityMap(), hospitals = [], rows = h("div");
  const draw = () => {
    map.draw({ map: { box: [[-BLANK_KM, -BLANK_KM], [BLANK_KM, BLANK_KM]] }, districts: [], casualties: [], sites: [], hospitals });
    for (let km = -5 * BLANK_KM; km <= 5 * BLANK_KM; km += 2) {
      const across = [[km, -5 * BLANK_KM], [km, 5 * BLANK_KM]];
      L.polyline([across, across.map(latLng)], { ...LINES.streets, weight: km ? 1 : 2, interactive: false }).addTo(map.layers);
    }
  };
  map.onPlace = ({ x, y }) => {
    const id = `H${hospitals.length + 1}`;
    const row = h("div.fields", {}, field(`Name of ${id}`, "name"), countField("Free beds", "beds"), countField("Bays", "bays", { min: 1 }),
      countField("Ambulances", "fleet", { value: 3 }));
    hospitals.push({ id, at: [x, y], row });
    rows.append(row);
    draw();
  };
  const fields = [field("Latitude, longitude of the centre, if known", "centre"), jobFields()];
  const start = form("Start from the map", fields, "Start", async ({ centre, start: began, ...options }) => {
    if (!hospitals.length) throw new Error("Click the map where each hospital stands.");
    const { lat, lon } = centre ? positionFrom(centre, true) : {};
    map.degrees = centre && [[lon, lat], [lon + 1 / (KM_A_DEGREE * Math.cos((lat * Math.PI) / 180)), lat + 1 / KM_A_DEGREE]];
    const sites = hospitals.map(({ id, at: [x, y], row }) => ({ id, ...map.positionOf({ lng: x, lat: y }),
      ...Object.fromEntries([...row.querySelectorAll("input")].filter((input) => input.value).map((input) => [input.name, input.value])) }));
    const scenario = {
      objective: "survivors", start: startOf(began), casualties: [], hospitals: sites.map(({ fleet, ...site }) => site),
      ambulances: sites.flatMap(({ id, fleet = 0 }) => Array.from({ length: fleet }, (_, n) => ({ id: `${id}-A${n + 1}`, base: id }))),
    };
    openJob((await request("POST", "v1/jobs", { scenario, options })).id);
  });
  return h("details", { ontoggle: draw }, h("summary", {}, "Start by clicking the map"),
    remark("Click where each hospital stands. The squares are 2 km wide. Casualties are reported afterwards."), map.element, rows, start);
}

function startScreen() {
  const list = h("div");
  const refresh = async () => {
    const { jobs } = await request("GET", "v1/jobs?limit=200");
    const asks = (label, question, method, path) => button(label, () => confirm(question) && request(method, path).then(refresh), { "data-key": path });
    fill(list, table("Incidents", ["Incident", "Started", "State", ""], jobs, (job) => [
      button(nameOf(job), () => openJob(job.id), { class: "link", "data-key": job.id }), new Date(job.submitted).toLocaleString(), job.state,
      job.state === "cancelled" ? asks("Delete", "Delete this incident and its log for good?", "DELETE", `v1/jobs/${job.id}`)
        : asks("End", "End this incident? It will take no more reports.", "POST", `v1/jobs/${job.id}/cancel`)], "There are no incidents yet."));
  };
  refresh();
  return h("div.start", {}, section("Incidents", list), section("Start from tables", uploadForm()), mapForm());
}
