#include "paint/drawing.h"

#include <pango/pangocairo.h>

#include <algorithm>
#include <cmath>

namespace isolane {

Surface NewSurface(double width, double height) {
  const auto side = [](double px) { return static_cast<int>(std::clamp(px, 1.0, 16384.0)); };
  Surface surface(cairo_image_surface_create(CAIRO_FORMAT_ARGB32, side(width), side(height)),
                  cairo_surface_destroy);
  if (cairo_surface_status(surface.get()) != CAIRO_STATUS_SUCCESS) throw std::bad_alloc();
  return surface;
}

Pen PenOn(const Surface& surface) {
  Pen pen(cairo_create(surface.get()), cairo_destroy);
  cairo_set_line_join(pen.get(), CAIRO_LINE_JOIN_ROUND);
  cairo_set_fill_rule(pen.get(), CAIRO_FILL_RULE_EVEN_ODD);
  return pen;
}

const uint32_t* Row(const Surface& surface, int y) {
  const ptrdiff_t stride = cairo_image_surface_get_stride(surface.get());
  return reinterpret_cast<uint32_t*>(cairo_image_surface_get_data(surface.get()) + y * stride);
}

void SetColour(cairo_t* pen, Rgb colour, double opacity) {
  const auto part = [colour](unsigned shift) { return (colour >> shift & 0xFFU) / 255.0; };
  cairo_set_source_rgba(pen, part(16), part(8), part(0), opacity);
}

void DrawPlate(cairo_t* pen, const Box& box, Rgb fill, Rgb edge, double edge_px) {
  for (const auto& [colour, inset] : {std::pair(edge, 0.0), std::pair(fill, edge_px)}) {
    const Box b = box.Grown(-inset);
    SetColour(pen, colour);
    cairo_rectangle(pen, std::round(b.left), std::round(b.top), std::round(b.Width()),
                    std::round(b.Height()));
    cairo_fill(pen);
  }
}

Text::Text(const std::string& text, int size_px, bool bold, int wrap_px)
    : halo_px_(2 + size_px / 16) {
  PangoContext* context = pango_font_map_create_context(pango_cairo_font_map_get_default());
  layout_.reset(pango_layout_new(context), g_object_unref);
  g_object_unref(context);
  PangoFontDescription* font = pango_font_description_from_string(bold ? "Sans Bold" : "Sans");
  pango_font_description_set_absolute_size(font, std::max(size_px, 1) * PANGO_SCALE);
  pango_layout_set_font_description(layout_.get(), font);
  pango_font_description_free(font);
  pango_layout_set_width(layout_.get(), wrap_px > 0 ? wrap_px * PANGO_SCALE : -1);
  pango_layout_set_wrap(layout_.get(), PANGO_WRAP_WORD_CHAR);
  pango_layout_set_auto_dir(layout_.get(), FALSE);
  char* valid = g_utf8_make_valid(text.c_str(), -1);
  pango_layout_set_text(layout_.get(), valid, -1);
  g_free(valid);
  if (!text.empty()) pango_layout_get_pixel_size(layout_.get(), &width_, &height_);
}

void Text::Draw(cairo_t* pen, Pixel corner, Rgb colour) const {
  SetColour(pen, colour);
  cairo_move_to(pen, std::round(corner.x), std::round(corner.y));
  pango_cairo_show_layout(pen, layout_.get());
  cairo_new_path(pen);
}

void Text::DrawHaloed(cairo_t* pen, Pixel corner, Rgb colour, Rgb halo) {
  const double margin = halo_px_;
  if (!haloed_ || haloed_in_ != std::pair(colour, halo)) {
    haloed_ = NewSurface(width_ + 2 * margin, height_ + 2 * margin);
    haloed_in_ = {colour, halo};
    const Pen own = PenOn(haloed_);
    cairo_move_to(own.get(), margin, margin);
    pango_cairo_layout_path(own.get(), layout_.get());
    SetColour(own.get(), halo, 0.9);
    cairo_set_line_width(own.get(), 2 * margin);
    cairo_stroke(own.get());
    Draw(own.get(), {margin, margin}, colour);
  }
  cairo_set_source_surface(pen, haloed_.get(), std::round(corner.x) - margin,
                           std::round(corner.y) - margin);
  cairo_paint(pen);
}

std::shared_ptr<Text> Typesetter::Set(const std::string& text, double size_px, bool bold,
                                      double wrap_px) {
  if (texts_.size() > 600) texts_.clear();
  const int size = static_cast<int>(std::lround(size_px));
  const int wrap = static_cast<int>(wrap_px);
  auto& laid_out = texts_[{text, size, bold, wrap}];
  if (!laid_out) laid_out = std::make_shared<Text>(text, size, bold, wrap);
  return laid_out;
}

}  // namespace isolane
