"use strict";

const overview = new Overview();
document.querySelector("main").append(overview.element);
overview.show(JSON.parse(document.getElementById("view").textContent));
