// Cairo and Pango, as the chart and the panel both use them.
#pragma once

#include <cairo.h>

#include <map>
#include <memory>
#include <string>
#include <tuple>

#include "paint/clip.h"
#include "paint/palette.h"

using PangoLayout = struct _PangoLayout;  // NOLINT(bugprone-reserved-identifier)

namespace isolane {

using Surface = std::shared_ptr<cairo_surface_t>;  // Premultiplied ARGB.
using Pen = std::unique_ptr<cairo_t, decltype(&cairo_destroy)>;

Surface NewSurface(double width, double height);
Pen PenOn(const Surface& surface);
const uint32_t* Row(const Surface& surface, int y);
void SetColour(cairo_t* pen, Rgb colour, double opacity = 1);
void DrawPlate(cairo_t* pen, const Box& box, Rgb fill, Rgb edge, double edge_px);

// A piece of plain text, laid out.
class Text {
 public:
  Text(const std::string& text, int size_px, bool bold, int wrap_px);
  double width() const { return width_; }
  double height() const { return height_; }
  void Draw(cairo_t* pen, Pixel corner, Rgb colour) const;
  void DrawHaloed(cairo_t* pen, Pixel corner, Rgb colour, Rgb halo);

 private:
  std::shared_ptr<PangoLayout> layout_;
  int width_ = 0, height_ = 0;
  int halo_px_;
  Surface haloed_;  // Stroking the outlines is slow, so the result is kept.
  std::pair<Rgb, Rgb> haloed_in_;
};

// Remembers recent texts. Each thread needs its own.
class Typesetter {
 public:
  std::shared_ptr<Text> Set(const std::string& text, double size_px, bool bold, double wrap_px = 0);

 private:
  std::map<std::tuple<std::string, int, bool, int>, std::shared_ptr<Text>> texts_;
};

}  // namespace isolane
