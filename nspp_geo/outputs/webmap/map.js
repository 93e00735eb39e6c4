/* Shows a result on a Leaflet map. `content` comes from webmap/content.py, or from a command's own webmap.py.
   All text enters the page as text nodes, never as HTML: some of it comes from users' files. */
const showResult = (() => {
  "use strict";

  const PHONE = window.matchMedia("(max-width: 700px)");
  const CRAMPED = window.matchMedia("(max-width: 860px), (max-height: 440px)");
  const MARGIN = 16;
  const TOP_ZONES = 5;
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
    if (rounded !== 0 && rounded < 1e-6) return rounded.toExponential();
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

  function describePlace(content, values, place) {
    const { lead } = content;
    const leading = values[lead.key];
    const facts = lead.average ? [[say("against_average"), say("times", formatNumber(leading / lead.average, 2))]] : [];
    for (const theme of content.themes.filter(({ key }) => key !== lead.key && !Number.isNaN(values[key]))) {
      const value = values[theme.key];
      facts.push([theme.fact, theme.isChance ? formatChance(value) : formatNumber(value)]);
      const className = theme.classNames[theme.breaks.filter((limit) => limit < value).length];
      if (className) facts.push([theme.title, className]);
    }
    facts.push(...(content.regimes?.items.find(({ rings }) => holds(rings, place))?.facts ?? []));
    const zone = content.zones?.items.find(({ rings }) => holds(rings, place));
    return element(
      "div",
      "nspp-place",
      element("p", "nspp-small", lead.title),
      element("p", "", element("strong", "nspp-value", formatNumber(leading * lead.factor)), ` ${lead.unit}`),
      "lower" in values
        ? element("p", "nspp-interval", say("interval", formatNumber(values.lower), formatNumber(values.upper)))
        : null,
      factList(facts),
      zone && element("h2", "", zone.name),
      zone && factList(zone.facts),
      element("p", "nspp-small", formatPlace(place, content.onGlobe)),
      content.coarsened && element("p", "nspp-small", content.coarsened),
    );
  }

  function answerClicks(map, content, padding) {
    const unpackAll = () =>
      Promise.all(Object.entries(content.numbers).map(async ([key, text]) => [key, await unpack(text)]));
    let readers;
    map.on("click", async ({ latlng }) => {
      const index = pixelAt(content.warp, map.options.crs.project(latlng));
      if (index < 0) return;
      readers ??= unpackAll();
      const values = Object.fromEntries((await readers).map(([key, read]) => [key, read(index)]));
      if (Number.isNaN(values[content.lead.key])) return;
      const { paddingTopLeft, paddingBottomRight } = padding();
      const clearOfControls = PHONE.matches ? 62 : MARGIN;
      map.openPopup(describePlace(content, values, latlng), latlng, {
        minWidth: 240,
        maxHeight: map.getSize().y - clearOfControls - 60,
        autoPanPaddingTopLeft: [paddingTopLeft[0], clearOfControls],
        autoPanPaddingBottomRight: paddingBottomRight,
      });
    });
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
    for (const { name, shape, colour, text, items, visible } of overlays) {
      const filled = { weight: 0.6, fillColor: colour, fillOpacity: 0.9 };
      const draw = {
        line: (rings) => outline(rings, { color: colour, weight: 2 }),
        dot: (at) => L.circleMarker(at, { ...filled, radius: 2.2, color: "#fff", interactive: false }),
        circle: ({ at, radius, text }) =>
          L.circleMarker(at, { ...filled, radius, color: colours.ink }).bindTooltip(() => element("span", "", text)),
      };
      layers[name] = L.layerGroup(items.map(draw[shape]), { symbol: { shape, colour, text } });
      if (visible) layers[name].addTo(map);
    }
    return layers;
  }

  // ---- The card that holds the title and the legend

  function legendRow(shape, colour, text) {
    const swatch = element("i", `nspp-${shape}`);
    swatch.style.background = colour;
    return element("li", "", swatch, text);
  }

  function legendContent({ title, unit, reading, colours, labels, classNames, hatched }, symbols) {
    const stripes = hatched && `repeating-linear-gradient(135deg, ${hatched.colour} 0 1px, #fff 1px 5px)`;
    const overlaid = symbols.map(({ shape, colour, text }) => legendRow(shape, colour, text));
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

  function ranking(zones, show) {
    const rows = zones.items.slice(0, TOP_ZONES).map(({ name, rings, figure }) => {
      const button = element("button", "", name);
      button.addEventListener("click", () => show(L.latLngBounds(rings.flat())));
      return element("li", "", button, figure && element("span", "nspp-small", figure));
    });
    return element("div", "nspp-ranking", element("h2", "", zones.ranking), element("ol", "", ...rows));
  }

  function addCard(map, content, themes, overlays, show) {
    const legend = element("div", "nspp-legend");
    legend.setAttribute("aria-live", "polite");
    // On a phone the legend is folded, to leave room for the ranking.
    const folding = element("details", "nspp-folding", element("summary", "", say("legend")), legend);
    const fold = () => (folding.open = !PHONE.matches);
    PHONE.addEventListener("change", fold);
    fold();
    const link = content.link && Object.assign(element("a", "", content.link.text), { href: content.link.href });
    const card = element(
      "section",
      "nspp-card",
      element("h1", "", content.title),
      element("p", "nspp-small nspp-unit", content.subtitle),
      content.warnings && warningList(content.warnings),
      folding,
      element("p", "nspp-small nspp-hint", say("hint")),
      content.zones && ranking(content.zones, show),
      link && element("p", "nspp-link", link),
    );
    function update() {
      const shown = (layers) => Object.values(layers).filter((layer) => map.hasLayer(layer));
      const symbols = shown(overlays).flatMap((layer) => layer.options.symbol ?? []);
      legend.replaceChildren(...shown(themes).flatMap((layer) => legendContent(layer.options.legend, symbols)));
    }
    map.on("baselayerchange overlayadd overlayremove", update);
    update();
    // On a phone the card is a sheet below the map, and must cover neither the map nor its controls.
    map.getContainer().after(card);
    new ResizeObserver(() => map.invalidateSize({ pan: false })).observe(map.getContainer());
    return card;
  }

  return function showResult(map, content) {
    document.title = `${content.title} · ${content.subtitle}`;
    ({ language, words } = content);
    document.documentElement.lang = language;
    map.attributionControl.setPrefix("nspp-geo · Leaflet");
    map.createPane("themes").style.cssText = `z-index: 350; opacity: ${content.tiles ? 0.75 : 1}`;
    if (content.tiles) {
      const attribution = element("span", "", content.tiles.credit).innerHTML;
      L.tileLayer(content.tiles.url, { attribution, maxNativeZoom: 18, maxZoom: 30 }).addTo(map);
    }
    const border = outline(content.window, { color: content.colours.ink, weight: 1.2 }).addTo(map);
    const themes = themeLayers(map, content);
    const overlays = overlayLayers(map, content);
    Object.values(themes)[0].addTo(map);

    const card = addCard(map, content, themes, overlays, (box) => box.isValid() && map.fitBounds(box, padding()));
    const switcher = L.control.layers(themes, overlays, { collapsed: CRAMPED.matches }).addTo(map);
    const nameSwitcher = () => (switcher.getContainer().querySelector("a").title = say("layers"));
    nameSwitcher();
    map.on("popupopen", ({ popup }) =>
      popup.getElement().querySelector(".leaflet-popup-close-button")?.setAttribute("aria-label", say("close")),
    );
    CRAMPED.addEventListener("change", ({ matches }) => {
      switcher.options.collapsed = matches;
      switcher.addTo(map);
      nameSwitcher();
      showAll();
    });
    L.control.scale({ imperial: false, position: "bottomleft" }).addTo(map);
    L.control.zoom({ position: "bottomright", zoomInTitle: say("zoom_in"), zoomOutTitle: say("zoom_out") }).addTo(map);
    const beside = (node) => (PHONE.matches ? 0 : node.offsetWidth + MARGIN) + MARGIN;
    const padding = () => ({
      paddingTopLeft: [beside(card), MARGIN],
      paddingBottomRight: [beside(switcher.getContainer()), MARGIN],
    });
    function showAll() {
      // A map in a hidden tab or a folded notebook cell has no size until it is shown.
      if (map.invalidateSize().getSize().y === 0) return map.once("resize", showAll);
      map.setMinZoom(-30).setMaxZoom(30);
      map.fitBounds(border.getBounds(), { ...padding(), animate: false });
      map.setMinZoom(map.getZoom() - 3).setMaxZoom(map.getZoom() + 6);
    }
    showAll();
    answerClicks(map, content, padding);
  };
})();
