// Draws each figure that carries its curves.
import { Chart } from "./chart.js";

for (const figure of document.querySelectorAll("[data-chart]")) new Chart(figure, JSON.parse(figure.dataset.chart));
