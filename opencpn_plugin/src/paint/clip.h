// Screen geometry. Cairo's coordinates overflow beyond 8 million pixels, and a dashed line costs
// its whole length, so every path is clipped first.
#pragma once

#include <vector>

namespace isolane {

struct Pixel {
  double x = 0;
  double y = 0;
};

using Path = std::vector<Pixel>;

struct Box {
  double left = 0, top = 0, right = 0, bottom = 0;

  static Box At(Pixel corner, double width, double height) {
    return {corner.x, corner.y, corner.x + width, corner.y + height};
  }
  static Box Around(Pixel centre, double reach) { return At(centre, 0, 0).Grown(reach); }
  Box Grown(double by) const { return {left - by, top - by, right + by, bottom + by}; }
  double Width() const { return right - left; }
  double Height() const { return bottom - top; }
  bool Holds(Pixel p) const { return p.x >= left && p.x <= right && p.y >= top && p.y <= bottom; }
  bool Holds(const Box& b) const {
    return Holds(Pixel{b.left, b.top}) && Holds(Pixel{b.right, b.bottom});
  }
  bool operator==(const Box& b) const { return Holds(b) && b.Holds(*this); }
  bool Meets(const Box& b) const {
    return left < b.right && b.left < right && top < b.bottom && b.top < bottom;
  }
};

// A visible stretch of a line.
struct Run {
  Path path;
  double start_px = 0;  // Along the whole line, so that dashes stay put as the chart moves.
};

double Distance(Pixel a, Pixel b);
double Length(const Path& path);
Pixel Along(const Path& path, double distance_px);
std::vector<Run> ClipLine(const Path& line, const Box& box);  // Liang and Barsky.
Path ClipRing(Path ring, const Box& box);                     // Sutherland and Hodgman.

}  // namespace isolane
