/* Shows a result on a Leaflet map. `content` comes from webmap/content.py, or from a command's own webmap.py.
   All text enters the page as text nodes, never as HTML: some of it comes from users' files. */
const showResult = (() => {
  "use strict";

  // Upright or on its side. These follow map.css.
  const PHONE = window.matchMedia("screen and (max-width: 700px), screen and (max-height: 440px)");
  const CRAMPED = window.matchMedia("screen and (max-width: 860px), screen and (max-height: 440px)");
  const MARGIN = 16;
  const TOP_ZONES = 5;
  const MOST_MATCHES = 8;
  let language, words;

  /** One of `words`, with numbers in its places {0} and {1}. */
  const say = (key, ...numbers) => words[key].replace(/\{(\d)\}/g, (_, index) => numbers[index]);
  const fixed = (value, digits) =>
    value.toLocaleString(language, { minimumFractionDigits: digits, maximumFractionDigits: digits, useGrouping: false });

  function element(tag, className, ...children) {
    const node = document.createElement(tag);
    if (className) node.className = className;
    node.append(...children.filter((child) => child !== null && child !== undefined));
    return node;
  }

  function formatNumber(value, digits = 3) {
    const rounded = Number(value.toPrecision(digits));
    if (rounded !== 0 && rounded < 0.001) return `< ${fixed(0.001, 3)}`;
    return rounded.toLocaleString(language, { maximumSignificantDigits: digits });
  }

  function formatChance(value) {
    // A finite number of draws cannot show that something is impossible or certain.
    if (value < 0.005) return "< 1%";
    return value >= 0.995 ? "> 99%" : `${Math.round(100 * value)}%`;
  }

  // ---- The numbers under a click

  /** The inverse of `pack_numbers` in rasters.py: a function from a pixel's index to its value. */
  async function unpack(text) {
    const packed = new Blob([Uint8Array.from(atob(text), (character) => character.charCodeAt(0))]);
    const stream = packed.stream().pipeThrough(new DecompressionStream("deflate"));
    const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
    const codes = new Uint16Array(bytes.length / 2);
    for (let index = 0, code = 0; index < codes.length; index++) {
      codes[index] = code = (code + bytes[index] + 256 * bytes[codes.length + index]) & 0xffff;
    }
    return (index) => {
      const code = codes[index] - 2;
      if (code < 0) return code === -1 ? 0 : NaN;
      return (100 + (code % 900)) * 10 ** (Math.floor(code / 900) - 38);
    };
  }

  /** The index of the raster's pixel at a point of the map's plane; -1 off the raster. */
  function pixelAt(warp, point) {
    const [west, south, east, north] = warp.box;
    const last = warp.rows.length - 1;
    const across = (last * (point.x - west)) / (east - west);
    const down = (last * (north - point.y)) / (north - south);
    if (!(across >= 0 && across < last && down >= 0 && down < last)) return -1;
    const i = Math.floor(down);
    const j = Math.floor(across);
    const along = (nodes) => nodes[j] + (across - j) * (nodes[j + 1] - nodes[j]);
    const [column, row] = [warp.columns, warp.rows].map((mesh) =>
      Math.floor(along(mesh[i]) + (down - i) * (along(mesh[i + 1]) - along(mesh[i]))),
    );
    return column >= 0 && column < warp.width && row >= 0 && row < warp.height ? row * warp.width + column : -1;
  }

  /** Whether a place is in a polygon, by the even-odd rule over all its rings. */
  function holds(rings, { lat, lng }) {
    let inside = false;
    for (const ring of rings) {
      let [lastLat, lastLng] = ring[ring.length - 1];
      for (const [nextLat, nextLng] of ring) {
        const crossing = lastLng + ((lat - lastLat) * (nextLng - lastLng)) / (nextLat - lastLat);
        if (lastLat > lat !== nextLat > lat && lng < crossing) inside = !inside;
        lastLat = nextLat;
        lastLng = nextLng;
      }
    }
    return inside;
  }

  function formatPlace(place, onGlobe) {
    if (!onGlobe) return `x ${fixed(place.lng, 1)} m, y ${fixed(place.lat, 1)} m`;
    const { lat, lng } = place.wrap();
    const degrees = (angle, above, below) => `${fixed(Math.abs(angle), 4)}° ${say(angle < 0 ? below : above)}`;
    return `${degrees(lat, "north", "south")}, ${degrees(lng, "east", "west")}`;
  }

  function factList(facts) {
    return element("dl", "", ...facts.flatMap(([name, text]) => [element("dt", "", name), element("dd", "", text)]));
  }

  /** A layer's value with its unit, its class and any interval. */
  function describeValue(legend, value, limits) {
    const format = (number) => (legend.isChance ? formatChance(number) : formatNumber(number * legend.factor));
    const className = legend.classNames[legend.breaks.filter((limit) => limit < value).length];
    // Where a rare cluster carries the mean, the upper limit is the mean itself, and says nothing.
    const hasInterval = limits && limits[1] > value;
    return [
      element("p", "nspp-small", legend.title),
      element("p", "", element("strong", "nspp-value", format(value)), className && ` · ${className}`),
      element("p", "nspp-small", legend.unit.replace("\n", "")),
      hasInterval ? element("p", "nspp-interval", say("interval", ...limits.map(format))) : null,
    ];
  }

  function describeZone({ name, facts }, key) {
    const { period, rows } = facts[key] ?? facts.other;
    return [element("h2", "", name), period && element("p", "nspp-small", period), factList(rows)];
  }

  /** The answer to a click, a key or a choice of zone. It follows the layer that is shown. */
  class Answer {
    constructor(map, content, shownLegend, padding) {
      Object.assign(this, { map, content, shownLegend, padding, readers: {} });
      this.panel = element("div", "nspp-answer");
      this.panel.setAttribute("aria-live", "polite");
      this.marks = L.layerGroup().addTo(map);
      this.renderer = L.canvas({ pane: "selection" });
      this.popup = L.popup({ minWidth: 240, closeOnClick: false });
      this.popup.on("remove", () => this.isRedrawing || this.clear());
      map.on("click", ({ latlng }) => this.show({ place: latlng }));
      map.on("baselayerchange", () => this.asked && this.show(this.asked));
      PHONE.addEventListener("change", () => this.asked && this.show(this.asked));
      map.getContainer().addEventListener("keydown", (event) => {
        if (event.key === "Enter" && event.target === map.getContainer()) this.show({ place: map.getCenter() });
      });
      document.addEventListener("keydown", ({ key }) => key === "Escape" && this.clear());
      for (const type of ["keydown", "pointerdown"]) {
        document.addEventListener(type, () => map.getContainer().classList.toggle("nspp-by-keyboard", type === "keydown"));
      }
    }

    async valueAt(key, place) {
      const index = pixelAt(this.content.warp, this.map.options.crs.project(place));
      this.readers[key] ??= unpack(this.content.numbers[key]);
      return index < 0 ? NaN : (await this.readers[key])(index);
    }

    /** Nothing off the window. */
    async describe({ place, zone }) {
      const { content } = this;
      const legend = this.shownLegend();
      if (zone) {
        const drawn = legend === content.zones ? describeValue(legend, zone.value) : [];
        return [...describeZone(zone, legend.key), ...drawn];
      }
      if (Number.isNaN(await this.valueAt(content.themes[0].key, place))) return null;
      const within = (polygons) => polygons?.items.find(({ rings }) => holds(rings, place));
      let value = [];
      if (!legend.items) {
        const keys = [legend.key, ...(content.intervals[legend.key] ?? [])];
        const [number, ...limits] = await Promise.all(keys.map((key) => this.valueAt(key, place)));
        if (!Number.isNaN(number)) value = describeValue(legend, number, limits.length ? limits : null);
      } else if (within(legend)) {
        const { value: number, limits, title } = within(legend);
        value = [title && element("p", "", title), ...describeValue(legend, number, limits)];
      }
      return [
        ...value,
        ...(within(content.zones) ? describeZone(within(content.zones), legend.key) : []),
        element("p", "nspp-small", formatPlace(place, content.onGlobe)),
        content.coarsened && element("p", "nspp-small", content.coarsened),
      ];
    }

    async show(asked) {
      const lines = await this.describe(asked);
      if (!lines) return;
      this.clear();
      this.asked = asked;
      this.mark(asked);
      const text = element("div", "nspp-place", ...lines);
      // A popup would cover a phone's map, so there the answer goes in the card.
      if (PHONE.matches) return this.showInCard(text);
      const { paddingTopLeft, paddingBottomRight } = this.padding();
      L.setOptions(this.popup, {
        maxHeight: this.map.getSize().y - MARGIN - 60,
        autoPanPaddingTopLeft: paddingTopLeft,
        autoPanPaddingBottomRight: paddingBottomRight,
      });
      this.popup.setLatLng(asked.place).setContent(text).openOn(this.map);
      this.popup.getElement().setAttribute("role", "status");
      this.popup.getElement().querySelector(".leaflet-popup-close-button").setAttribute("aria-label", say("close"));
    }

    showInCard(text) {
      const close = element("button", "nspp-close", "×");
      close.setAttribute("aria-label", say("close"));
      close.addEventListener("click", () => this.clear());
      this.panel.replaceChildren(close, text);
      this.panel.scrollIntoView({ block: "start" });
    }

    mark({ place, zone }) {
      const { renderer, content } = this;
      const chosen = zone ?? content.zones?.items.find(({ rings }) => holds(rings, place));
      for (const style of [{ color: "#fff", weight: 6 }, { color: content.colours.selection, weight: 3 }]) {
        if (chosen) outline(chosen.rings, { renderer, className: "nspp-selection", ...style }).addTo(this.marks);
        if (!zone) L.circleMarker(place, { renderer, radius: 6, fill: false, interactive: false, ...style }).addTo(this.marks);
      }
    }

    clear() {
      this.asked = null;
      this.marks.clearLayers();
      this.panel.replaceChildren();
      this.isRedrawing = true;
      this.popup.remove();
      this.isRedrawing = false;
    }
  }

  // ---- Layers

  function outline(rings, style) {
    return L.polygon(rings, { fill: false, interactive: false, ...style });
  }

  /** Slanting lines, which Leaflet's canvas takes in place of a colour. */
  function hatching(colour) {
    const side = 9;
    const tile = Object.assign(element("canvas"), { width: side, height: side });
    const pen = Object.assign(tile.getContext("2d"), { strokeStyle: colour });
    pen.stroke(new Path2D(`M0 ${side} L${side} 0`));
    return pen.createPattern(tile, "repeat");
  }

  /** Zones' names, highest rank first, wherever one fits in its zone and clears those already placed. */
  function zoneNames(map, zones) {
    const names = L.layerGroup();
    const boxes = zones.map(({ rings }) => L.latLngBounds(rings.flat()));
    function place() {
      names.clearLayers();
      const screen = L.bounds([0, 0], map.getSize());
      const taken = [];
      zones.forEach(({ name, centre }, rank) => {
        if (!centre || !boxes[rank].isValid()) return;
        const at = map.latLngToContainerPoint(centre);
        const west = map.latLngToContainerPoint(boxes[rank].getSouthWest());
        const east = map.latLngToContainerPoint(boxes[rank].getNorthEast());
        const half = L.point(3.2 * name.length + 10, 16);
        const label = L.bounds(at.subtract(half), at.add(half));
        const fits = east.x - west.x > 2 * half.x || rank < TOP_ZONES;
        if (!fits || !screen.contains(at) || taken.some((other) => other.overlaps(label))) return;
        taken.push(label);
        const icon = L.divIcon({ className: "nspp-name", html: element("span", "", name), iconSize: [0, 0] });
        L.marker(centre, { icon, interactive: false, keyboard: false }).addTo(names);
      });
    }
    return names.on("add", () => (place(), map.on("moveend", place))).on("remove", () => map.off("moveend", place));
  }

  /** The layers of which one shows at a time, each with its legend. */
  function themeLayers(map, content) {
    const [west, south, east, north] = content.warp.box;
    const corners = [L.point(west, south), L.point(east, north)].map((point) => map.options.crs.unproject(point));
    const layers = content.themes.map((theme) => {
      const picture = L.imageOverlay(theme.picture, corners, { pane: "themes", alt: theme.name, legend: theme });
      if (!theme.hatched) return picture;
      const { items, colour } = theme.hatched;
      const style = { color: colour, weight: 2, fill: true, fillColor: hatching(colour), fillOpacity: 0.7 };
      return L.layerGroup([picture, ...items.map((rings) => outline(rings, style))], { legend: theme });
    });
    const renderer = L.canvas({ pane: "themes" });
    const filled = ({ items }, border) =>
      items.map(({ rings, colour }) =>
        outline(rings, { renderer, fill: true, fillColor: colour, fillOpacity: 1, ...border }),
      );
    const { regimes, zones } = content;
    if (regimes) {
      const cells = filled(regimes, { color: content.colours.ink, weight: 1.4 });
      layers.push(L.layerGroup([...cells, zoneNames(map, regimes.items)], { legend: regimes }));
    }
    if (zones) layers.push(L.layerGroup(filled(zones, { color: "#fff", weight: 0.5 }), { legend: zones }));
    return Object.fromEntries(layers.map((layer) => [layer.options.legend.name, layer]));
  }

  /** The layers that lie over a theme, each with its line in the legend. */
  function overlayLayers(map, { zones, overlays, colours }) {
    const layers = {};
    if (zones) {
      const borders = zones.items.map(({ rings }) => outline(rings, { color: colours.zone, weight: 0.6, opacity: 0.6 }));
      layers[say("zone_borders")] = L.layerGroup(borders).addTo(map);
      layers[say("zone_names")] = zoneNames(map, zones.items).addTo(map);
    }
    for (const { name, shape, colour, text, items, visible, sizes } of overlays) {
      const filled = { weight: 0.6, fillColor: colour, fillOpacity: 0.9 };
      const draw = {
        line: (rings) => outline(rings, { color: colour, weight: 2 }),
        dot: (at) => L.circleMarker(at, { ...filled, radius: 2.2, color: "#fff", interactive: false }),
        circle: ({ at, radius, text }) =>
          L.circleMarker(at, { ...filled, radius, color: colours.ink }).bindTooltip(() => element("span", "", text)),
      };
      layers[name] = L.layerGroup(items.map(draw[shape]), { symbol: { shape, colour, text, sizes } });
      if (visible) layers[name].addTo(map);
    }
    // A canvas draws the last layer added on top, so the order is restored: no cluster hides a lasting source.
    map.on("overlayadd", () => {
      const shown = Object.values(layers).filter((layer) => map.hasLayer(layer));
      for (const layer of shown) layer.invoke("bringToFront");
    });
    return layers;
  }

  // ---- The card that holds the title and the legend

  function legendRow(shape, colour, text) {
    const swatch = element("i", `nspp-${shape}`);
    swatch.style.background = colour;
    return element("li", "", swatch, text);
  }

  function sizeKey(colour, sizes) {
    const circles = sizes.flatMap(({ radius, text }) => {
      const circle = element("i", "nspp-circle");
      circle.style.cssText = `background: ${colour}; width: ${2 * radius}px; height: ${2 * radius}px; margin: 0`;
      return element("span", "", circle, text);
    });
    return element("li", "nspp-sizes", ...circles);
  }

  function legendContent({ title, unit, reading, colours, labels, classNames, hatched }, symbols) {
    const stripes = hatched && `repeating-linear-gradient(135deg, ${hatched.colour} 0 1px, #fff 1px 5px)`;
    const overlaid = symbols.flatMap(({ shape, colour, text, sizes }) => [
      legendRow(shape, colour, text),
      sizes && sizeKey(colour, sizes),
    ]);
    const classes = labels.map((label, index) => legendRow("swatch", colours[index], label)).reverse();
    return [
      element("h2", "", title),
      element("p", "nspp-unit", unit),
      element("ul", `nspp-classes${classNames.length ? " nspp-named" : ""}`, ...classes),
      element("ul", "", hatched && legendRow("swatch", stripes, hatched.text), ...overlaid),
      element("p", "nspp-small", reading),
    ];
  }

  function warningList({ heading, items }) {
    const paragraphs = items.map((text) => element("p", "", text));
    return element("details", "nspp-warnings", element("summary", "", heading), ...paragraphs);
  }

  /** A name without its case, accents or punctuation, as people type it on a phone. */
  const plain = (name) => name.normalize("NFD").replace(/[^\p{L}\p{N}]/gu, "").toLowerCase();

  /** The first zones, or those whose names match what is typed, each as a button. */
  function ranking(zones, choose) {
    const search = Object.assign(element("input"), { type: "search", placeholder: say("search") });
    search.setAttribute("aria-label", say("search"));
    const heading = element("h2", "", zones.ranking);
    const list = element("ol");
    const named = zones.items.map((zone, index) => ({ zone, rank: index + 1, name: plain(zone.name) }));
    function update() {
      const typed = plain(search.value);
      const closeness = ({ name }) => (name === typed) + name.startsWith(typed);
      const found = named.filter(({ name }) => name.includes(typed)).sort((a, b) => closeness(b) - closeness(a));
      const rows = (typed ? found.slice(0, MOST_MATCHES) : named.slice(0, TOP_ZONES)).map(({ zone, rank }) => {
        const button = element("button", "", zone.name);
        button.addEventListener("click", () => choose(zone));
        const figure = zone.figure && element("span", "nspp-small", zone.figure);
        return Object.assign(element("li", "", figure, button), { value: rank });
      });
      heading.hidden = Boolean(typed);
      list.replaceChildren(...(rows.length ? rows : [element("p", "nspp-small", say("no_match"))]));
    }
    search.addEventListener("input", update);
    search.addEventListener("keydown", ({ key }) => key === "Enter" && list.querySelector("button")?.click());
    update();
    return element("div", "nspp-ranking", search, heading, list);
  }

  function addCard(map, content, overlays, answer, choose) {
    const legend = element("div", "nspp-legend");
    legend.setAttribute("aria-live", "polite");
    // On a phone the legend is folded, to leave room for the ranking.
    const folding = element("details", "nspp-folding", element("summary", "", say("legend")), legend);
    const fold = () => (folding.open = !PHONE.matches);
    PHONE.addEventListener("change", fold);
    window.addEventListener("beforeprint", () => (folding.open = true));
    window.addEventListener("afterprint", fold);
    fold();
    const link = content.link && Object.assign(element("a", "", content.link.text), { href: content.link.href });
    const card = element(
      "section",
      "nspp-card",
      answer.panel,
      element("h1", "", content.title),
      element("p", "nspp-small nspp-unit", content.subtitle),
      content.warnings && warningList(content.warnings),
      content.zones && ranking(content.zones, choose),
      link && element("p", "nspp-link", link),
      folding,
      element("p", "nspp-small nspp-hint", say("hint")),
      content.credits.length ? element("p", "nspp-small", content.credits.join(" ")) : null,
    );
    function update() {
      const shown = Object.values(overlays).filter((layer) => map.hasLayer(layer));
      const symbols = shown.flatMap((layer) => layer.options.symbol ?? []);
      legend.replaceChildren(...legendContent(answer.shownLegend(), symbols));
    }
    map.on("baselayerchange overlayadd overlayremove", update);
    update();
    // On a phone the card is a sheet beside the map, and must cover neither the map nor its controls.
    map.getContainer().after(card);
    return card;
  }

  return function showResult(map, content) {
    document.title = `${content.title} · ${content.subtitle}`;
    ({ language, words } = content);
    document.documentElement.lang = language;
    map.getContainer().setAttribute("aria-label", say("map"));
    map.attributionControl.setPrefix("nspp-geo · Leaflet");
    map.createPane("themes").style.cssText = `z-index: 350; opacity: ${content.tiles ? 0.75 : 1}`;
    map.createPane("selection").style.cssText = "z-index: 450; pointer-events: none";
    if (content.tiles) {
      const attribution = element("span", "", content.tiles.credit).innerHTML;
      L.tileLayer(content.tiles.url, { attribution, maxNativeZoom: 18, maxZoom: 30 }).addTo(map);
    }
    const border = outline(content.window, { color: content.colours.ink, weight: 1.2 }).addTo(map);
    const themes = themeLayers(map, content);
    const overlays = overlayLayers(map, content);
    Object.values(themes)[0].addTo(map);

    const beside = (node) => (PHONE.matches ? 0 : node.offsetWidth + MARGIN) + MARGIN;
    const padding = () => ({
      paddingTopLeft: [beside(card), MARGIN],
      paddingBottomRight: [beside(switcher.getContainer()), MARGIN],
    });
    const shownLegend = () => Object.values(themes).find((layer) => map.hasLayer(layer)).options.legend;
    const answer = new Answer(map, content, shownLegend, padding);
    // What the reader last asked to see stays in view when the map's size changes, until they move the map.
    let framed = border.getBounds();
    function frame() {
      // A map in a hidden tab or a folded notebook cell has no size until it is shown.
      if (map.invalidateSize({ pan: !framed, animate: false }).getSize().y === 0 || !framed) return;
      map.setMinZoom(-30).setMaxZoom(30);
      const { paddingTopLeft, paddingBottomRight } = padding();
      const whole = map.getBoundsZoom(border.getBounds(), false, L.point(paddingTopLeft).add(paddingBottomRight));
      map.fitBounds(framed, { ...padding(), maxZoom: whole + 6, animate: false });
      map.setMinZoom(whole - 3).setMaxZoom(whole + 6);
    }
    function choose(zone) {
      const box = L.latLngBounds(zone.rings.flat());
      if (box.isValid()) framed = box.pad(0.5);
      frame();
      answer.show({ zone, place: zone.centre });
    }
    const card = addCard(map, content, overlays, answer, choose);
    const switcher = L.control.layers(themes, overlays, { collapsed: CRAMPED.matches }).addTo(map);
    const nameSwitcher = () => (switcher.getContainer().querySelector("a").title = say("layers"));
    nameSwitcher();
    CRAMPED.addEventListener("change", ({ matches }) => {
      switcher.options.collapsed = matches;
      switcher.addTo(map);
      nameSwitcher();
      frame();
    });
    L.control.scale({ imperial: false, position: "bottomleft" }).addTo(map);
    L.control.zoom({ position: "bottomright", zoomInTitle: say("zoom_in"), zoomOutTitle: say("zoom_out") }).addTo(map);
    map.on("dragstart zoomanim keydown", () => (framed = null));
    new ResizeObserver(frame).observe(map.getContainer());
    window.matchMedia("print").addEventListener("change", frame);
    frame();
  };
})();
