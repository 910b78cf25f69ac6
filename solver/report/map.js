// Draws the land and a plan on a Leaflet map. Dots and lines go on one canvas; labels are made only for what is in view.
// Sizes are in pixels. All text arrives encoded for HTML, from `maps.py`.
const MOST_LABELS = 400; // Each is an element of the page, and more would slow a pan.
const ROOM_FOR_LEGEND = 700; // On a narrower map, an open legend would cover the plan.
const CROWD = 500; // With more marks than this, they are drawn smaller.
const MOST_DETAILS = 250; // With more of them in view, their pies stand for them.
const CLOSEST_LAND = 11.5; // Coasts are good to a kilometre. Any closer, they would put a town's streets in the sea.
const CLOSEST_FIT = { earth: 15, flat: 12 }; // The zoom at which a plan of one place is shown.
const MARGIN = { plain: 25, besideLegend: 190, aboveKey: 55 }; // Kept free around a plan.
const TOWN_SPACING = { x: 130, y: 50 }; // So that names do not overlap.
const LABEL_SIZE = 17; // As `.plan-stop` in map.css.
const THIN_LINE = 1.5; // Lines up to this width are many, and are drawn paler.
const USUAL_SCALE = { dot: 1, square: 1.7 }; // Of a mark's radius: a dot's own radius, and a square's side.
const CROWDED_SCALE = { dot: 0.75, square: 1.1 };
const STACKING = { town: -1000, labelledSquare: 500, label: 600, square: 1000 };

// These come as lists, which keeps a large plan small.
const markOf = ([spot, text, radius, label, shape, thing]) => ({ spot, text, radius, label, shape, thing });
const lineOf = ([spots, text, width, thing]) => ({ spots, text, width, thing });
const pieOf = ([spot, text, radius, slices, thing]) => ({ spot, text, radius, slices, thing });
const layerOf = (layer) => ({ ...layer, marks: layer.marks.map(markOf), lines: layer.lines.map(lineOf) });

const icon = (html, size) => L.divIcon({ html, className: "", iconSize: [size, size] });
const swatch = (colour, shape) => `<span class="plan-key ${shape}" style="background:${colour};color:${colour}"></span>`;
const decoded = (html) => html.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
const countMarks = (layers) => layers.reduce((sum, layer) => sum + layer.marks.length, 0);
const showIf = (isShown, part, parent) => (isShown ? parent.addLayer(part) : parent.removeLayer(part));

function drawLand(map) {
  map.createPane("land").style.zIndex = 150; // Under the tiles.
  const backdrop = { renderer: L.canvas({ pane: "land" }), interactive: false };
  const area = (colour) => ({ ...backdrop, stroke: false, fillColor: colour, fillOpacity: 1 });
  L.rectangle(LAND.box, area(LAND.sea)).addTo(map);
  for (const [colour, ring] of LAND.areas) L.polygon(ring, area(colour)).addTo(map);
  for (const [color, line] of LAND.lines) L.polyline(line, { ...backdrop, color, weight: 1.2 }).addTo(map);
  map.attributionControl.addAttribution(LAND.credit);
  L.control.scale({ imperial: false }).addTo(map);
}

function drawTiles(map, [address, attribution], onFirstTile) {
  const tiles = L.tileLayer(atob(address), { opacity: 0.6, maxZoom: 19 }).addTo(map);
  tiles.once("tileload", () => {
    map.attributionControl.removeAttribution(LAND.credit).addAttribution(attribution);
    onFirstTile();
  });
}

// The largest towns come first, and so take the room.
function drawTowns(map, labels) {
  const taken = [];
  const view = map.getBounds();
  const areApart = (a, b) => Math.abs(a.x - b.x) > TOWN_SPACING.x || Math.abs(a.y - b.y) > TOWN_SPACING.y;
  for (const [spot, name] of LAND.towns.filter(([spot]) => view.contains(spot))) {
    const at = map.latLngToContainerPoint(spot);
    if (taken.every((other) => areApart(other, at))) {
      taken.push(at);
      const html = `<div class="plan-town">${name}</div>`;
      L.marker(spot, { icon: icon(html, 0), interactive: false, keyboard: false, zIndexOffset: STACKING.town }).addTo(labels);
    }
  }
}

function drawMark(layer, { spot, radius, label, shape }, scale) {
  if (shape === "square" || shape === "diamond") {
    const html = `<div class="plan-${shape}" style="background:${layer.colour}"></div>`;
    const zIndexOffset = label ? STACKING.labelledSquare : STACKING.square;
    return L.marker(spot, { icon: icon(html, scale.square * radius), zIndexOffset });
  }
  if (shape === "ring") return L.circleMarker(spot, { radius, fill: false, color: layer.colour, weight: 2 });
  const fill = { fillColor: layer.colour, fillOpacity: layer.isFaint ? 0.45 : 0.9 };
  return L.circleMarker(spot, { ...fill, radius: scale.dot * radius, color: "white", weight: 0.7 });
}

function drawLine(layer, { spots, width }) {
  return L.polyline(spots, { color: layer.colour, weight: width, opacity: width > THIN_LINE ? 0.85 : 0.5 });
}

function drawLabel(layer, { spot, label, shape }) {
  const html = `<div class="plan-stop ${shape}" style="background:${layer.colour}"><div>${label}</div></div>`;
  return L.marker(spot, { icon: icon(html, LABEL_SIZE), zIndexOffset: STACKING.label });
}

function drawPie({ spot, radius, slices }) {
  const stops = [];
  let start = 0;
  for (const [colour, share] of slices) {
    stops.push(`${colour} ${start}turn ${start + share}turn`);
    start += share;
  }
  return L.marker(spot, { icon: icon(`<div class="plan-pie" style="background:conic-gradient(${stops})"></div>`, 2 * radius) });
}

function drawLegend(plan, groups, isOpen) {
  const legend = L.control({ position: "bottomright" });
  const entries = plan.key.map(([name, colour, shape]) => `<span>${swatch(colour, shape)}${name}</span>`);
  legend.onAdd = () => Object.assign(L.DomUtil.create("div", "plan-legend"), { innerHTML: entries.join("") });
  const switches = L.control.layers(null, null, { collapsed: !isOpen });
  plan.layers.forEach((layer, at) => switches.addOverlay(groups[at], swatch(layer.colour, layer.shape) + layer.name));
  return entries.length ? [switches, legend] : [switches];
}

// It gives the map a method `showPlan`, which replaces what was shown. A flat map has no `box`.
function setUp(map, { box, takesClicks, tiles }) {
  const labels = L.layerGroup().addTo(map);
  let plan = { layers: [], pies: [] };
  // The legend switches a layer's group, and the zoom decides whether the group holds its contents.
  let shown = { groups: [], contents: [], pies: L.layerGroup(), controls: [] };
  let hasTiles = false;
  let fitted = "";
  const isLegendOpen = () => plan.legendOpen && map.getContainer().clientWidth > ROOM_FOR_LEGEND;

  function reportClick(event, thing) {
    const spot = box ? event.latlng.wrap() : event.latlng;
    const value = { thing: thing && thing.map(decoded), spot: [spot.lat, spot.lng], at: Date.now() };
    parent.postMessage({ isStreamlitMessage: true, type: "streamlit:setComponentValue", dataType: "json", value }, "*");
  }

  function interactive(drawn, { text, thing }, tooltipOptions) {
    drawn.options.bubblingMouseEvents = false;
    if (takesClicks) drawn.on("click", (event) => reportClick(event, thing));
    return drawn.bindTooltip(text, tooltipOptions);
  }

  function drawLayer(layer, scale) {
    const lines = layer.lines.map((line) => interactive(drawLine(layer, line), line, { sticky: true }));
    const marks = layer.marks.map((mark) => interactive(drawMark(layer, mark, scale), mark));
    return L.layerGroup([...lines, ...marks]);
  }

  function marksInView() {
    const view = map.getBounds();
    return plan.layers
      .filter((_, at) => map.hasLayer(shown.groups[at]))
      .flatMap((layer) => layer.marks.filter(({ spot }) => view.contains(spot)).map((mark) => ({ layer, mark })));
  }

  function showPiesOrDetails(inView) {
    const hasTooMany = inView.filter(({ layer }) => layer.isDetail).length > MOST_DETAILS;
    const showsPies = plan.pies.length > 0 && (hasTooMany || !plan.layers.some((layer) => layer.isDetail));
    showIf(showsPies, shown.pies, map);
    plan.layers.forEach((layer, at) => showIf(!(showsPies && layer.isDetail), shown.contents[at], shown.groups[at]));
  }

  function refresh() {
    labels.clearLayers();
    if (box) map.getPane("land").hidden = hasTiles || map.getZoom() > CLOSEST_LAND;
    if (box && !hasTiles) drawTowns(map, labels);
    const inView = marksInView();
    showPiesOrDetails(inView);
    const labelled = inView.filter(({ mark }) => mark.label);
    if (labelled.length > MOST_LABELS) return;
    for (const { layer, mark } of labelled) interactive(drawLabel(layer, mark), mark).addTo(labels);
  }

  // Once for each width and frame, so that a new drawing of the same places keeps the user's zoom.
  function fit() {
    const width = map.getContainer().clientWidth;
    if (!width || !plan.frame || fitted === `${width} ${plan.frame}`) return;
    fitted = `${width} ${plan.frame}`;
    map.invalidateSize();
    map.fitBounds(plan.frame, {
      paddingTopLeft: [MARGIN.plain, MARGIN.plain],
      paddingBottomRight: [isLegendOpen() ? MARGIN.besideLegend : MARGIN.plain, plan.key.length ? MARGIN.aboveKey : MARGIN.plain],
      maxZoom: box ? CLOSEST_FIT.earth : CLOSEST_FIT.flat,
      animate: false,
    });
  }

  map.showPlan = (next) => {
    for (const part of [...shown.controls, ...shown.groups, shown.pies]) part.remove();
    map.attributionControl.removeAttribution(plan.credit).addAttribution(next.credit);
    plan = { ...next, layers: next.layers.map(layerOf), pies: next.pies.map(pieOf) };
    const scale = countMarks(plan.layers.filter((layer) => !layer.isFaint)) > CROWD ? CROWDED_SCALE : USUAL_SCALE;
    const groups = plan.layers.map(() => L.layerGroup().addTo(map));
    const pies = L.layerGroup(plan.pies.map((pie) => interactive(drawPie(pie), pie)));
    const controls = drawLegend(plan, groups, isLegendOpen()).map((control) => control.addTo(map));
    shown = { groups, contents: plan.layers.map((layer) => drawLayer(layer, scale)), pies, controls };
    fit();
    refresh();
  };

  function onFirstTile() {
    hasTiles = true;
    refresh();
  }

  map.attributionControl.setPrefix(false);
  if (box) drawLand(map);
  if (tiles) drawTiles(map, tiles, onFirstTile);
  if (takesClicks) map.on("click", (event) => reportClick(event, null));
  map.on("moveend overlayadd overlayremove", refresh);
  new ResizeObserver(fit).observe(map.getContainer());
}
