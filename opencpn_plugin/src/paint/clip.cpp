#include "paint/clip.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace isolane {
namespace {

Pixel Between(Pixel a, Pixel b, double share) {
  return {a.x + (b.x - a.x) * share, a.y + (b.y - a.y) * share};
}

// How far inside each edge of the box.
std::array<double, 4> Depths(Pixel p, const Box& box) {
  return {p.x - box.left, box.right - p.x, p.y - box.top, box.bottom - p.y};
}

}  // namespace

double Distance(Pixel a, Pixel b) {
  return std::sqrt((b.x - a.x) * (b.x - a.x) + (b.y - a.y) * (b.y - a.y));
}

double Length(const Path& path) {
  double length = 0;
  for (size_t i = 1; i < path.size(); ++i) length += Distance(path[i - 1], path[i]);
  return length;
}

Pixel Along(const Path& path, double distance_px) {
  for (size_t i = 1; i < path.size(); ++i) {
    const double step = Distance(path[i - 1], path[i]);
    if (distance_px < step) return Between(path[i - 1], path[i], distance_px / step);
    distance_px -= step;
  }
  return path.back();
}

std::vector<Run> ClipLine(const Path& line, const Box& box) {
  std::vector<Run> runs;
  bool joined = false;
  double along_px = 0;
  for (size_t i = 1; i < line.size(); ++i) {
    const Pixel a = line[i - 1];
    const Pixel b = line[i];
    const auto from = Depths(a, box);
    const auto to = Depths(b, box);
    double enter = 0;
    double leave = 1;
    for (size_t edge = 0; edge < 4; ++edge) {
      if (from[edge] < 0 && to[edge] < 0) {
        leave = -1;
      } else if (from[edge] < 0) {
        enter = std::max(enter, from[edge] / (from[edge] - to[edge]));
      } else if (to[edge] < 0) {
        leave = std::min(leave, from[edge] / (from[edge] - to[edge]));
      }
    }
    const double step = Distance(a, b);
    if (enter <= leave) {
      if (!joined) runs.push_back({{Between(a, b, enter)}, along_px + enter * step});
      runs.back().path.push_back(Between(a, b, leave));
    }
    joined = leave == 1;
    along_px += step;
  }
  return runs;
}

Path ClipRing(Path ring, const Box& box) {
  for (size_t edge = 0; edge < 4; ++edge) {
    Path kept;
    for (size_t i = 0; i < ring.size(); ++i) {
      const Pixel next = ring[(i + 1) % ring.size()];
      const double from = Depths(ring[i], box)[edge];
      const double to = Depths(next, box)[edge];
      if (from >= 0) kept.push_back(ring[i]);
      if ((from >= 0) != (to >= 0)) kept.push_back(Between(ring[i], next, from / (from - to)));
    }
    ring = std::move(kept);
  }
  return ring;
}

}  // namespace isolane
