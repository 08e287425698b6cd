// Draws features, and notes where their labels could go.
#pragma once

#include <functional>

#include "paint/drawing.h"

namespace isolane {

// One canvas, as it now shows the chart.
struct View {
  int width = 0, height = 0;
  double zoom = 1;      // Device pixels for each pixel of a style.
  double m_per_px = 1;  // On the ground, for each pixel of a style.
  LatLon centre;
  std::function<Pixel(LatLon)> project;  // Not finite where the globe hides the place.
  std::vector<Box> covered;              // By OpenCPN's own windows and instruments.

  Box Screen() const { return Box::At({}, width, height); }
  // Less OpenCPN's toolbar and chart bar.
  Box Clear() const { return {56 * zoom, 4 * zoom, width - 4 * zoom, height - 36 * zoom}; }
};

struct Label {
  std::string text;
  Style style;
  Path anchors;  // The best first.
  double gap_px = 0;
};

struct Drawn {
  std::vector<Label> labels;
  std::vector<Box> symbols;
  bool complete = true;  // False if something was too intricate to draw in time.
};

void DrawShapes(cairo_t* pen, const Overlay& overlay, const View& view, const Palette& palette,
                Drawn& drawn);

}  // namespace isolane
