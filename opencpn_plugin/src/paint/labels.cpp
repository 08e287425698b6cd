#include "paint/labels.h"

#include <algorithm>
#include <optional>

namespace isolane {
namespace {

constexpr size_t kMostLabels = 200;
constexpr int kLargeRank = 8;
constexpr int kLeaderRank = 7;  // From here up a label stands off rather than give way.

// Right, left, the corners, above and below.
constexpr std::array<Pixel, 8> kSides{
    {{1, 0}, {-1, 0}, {1, -1}, {-1, -1}, {1, 1}, {-1, 1}, {0, -1}, {0, 1}}};

// The mean opacity within a box that lies on the surface.
double InkUnder(const Box& box, const Surface& ink) {
  double sum = 0;
  double count = 1;
  for (int y = static_cast<int>(box.top); y < static_cast<int>(box.bottom); y += 2) {
    const uint32_t* row = Row(ink, y);
    for (int x = static_cast<int>(box.left); x < static_cast<int>(box.right); x += 2, ++count) {
      sum += row[x] >> 24U;
    }
  }
  return sum / count / 255;
}

Box Beside(Pixel anchor, Pixel side, double gap, const Text& text) {
  if (side.x != 0 && side.y != 0 && gap > 30) gap *= 0.7;
  return Box::At({anchor.x + side.x * gap + (side.x - 1) * text.width() / 2,
                  anchor.y + side.y * gap + (side.y - 1) * text.height() / 2},
                 text.width(), text.height());
}

std::optional<PlacedLabel> Place(const Label& label, const std::shared_ptr<Text>& text,
                                 const std::vector<Box>& taken, const View& view,
                                 const Surface& ink) {
  std::optional<PlacedLabel> best;
  double least = 0;
  double handicap = 0;  // For later choices, so that a label does not hop between equal places.
  for (const double stand_off : {0.0, 30.0, 60.0}) {
    for (const Pixel& anchor : label.anchors) {
      for (const Pixel& side : kSides) {
        handicap += 0.003;
        if (best && handicap >= least) return best;
        const Box box = Beside(anchor, side, label.gap_px + stand_off * view.zoom, *text);
        const auto meets = [&box](const Box& other) { return box.Meets(other); };
        if (!view.Clear().Holds(box) || std::any_of(taken.begin(), taken.end(), meets)) continue;
        const double cost = InkUnder(box, ink) + handicap;
        if (best && cost >= least) continue;
        best = {text, label.style.colour, box, anchor, stand_off > 0};
        least = cost;
      }
    }
    if (label.style.label_rank < kLeaderRank) break;
    handicap += 0.04;
  }
  return best;
}

}  // namespace

std::vector<PlacedLabel> PlaceLabels(Drawn drawn, const View& view, const Surface& ink,
                                     Typesetter& typesetter) {
  auto& labels = drawn.labels;
  std::stable_sort(labels.begin(), labels.end(), [](const Label& a, const Label& b) {
    return a.style.label_rank > b.style.label_rank;
  });
  labels.resize(std::min(labels.size(), kMostLabels));
  std::vector<PlacedLabel> placed;
  for (const Label& label : labels) {
    const bool large = label.style.label_rank >= kLargeRank;
    const auto text = typesetter.Set(label.text, (large ? 17 : 13) * view.zoom, large);
    if (const auto place = Place(label, text, drawn.symbols, view, ink)) {
      placed.push_back(*place);
      drawn.symbols.push_back(place->box.Grown(4 * view.zoom));
    }
  }
  return placed;
}

void DrawLabel(cairo_t* pen, const PlacedLabel& label, double zoom, const Palette& palette) {
  const Box& box = label.box;
  // The lane's colour is a wash, too pale for text.
  const Rgb colour = palette[label.colour == Role::kLane ? Role::kInk : label.colour];
  if (label.leader) {
    SetColour(pen, colour);
    cairo_set_line_width(pen, zoom);
    cairo_move_to(pen, label.anchor.x, label.anchor.y);
    cairo_line_to(pen, std::clamp(label.anchor.x, box.left, box.right),
                  std::clamp(label.anchor.y, box.top, box.bottom));
    cairo_stroke(pen);
  }
  label.text->DrawHaloed(pen, {box.left, box.top}, colour, palette.paper);
}

}  // namespace isolane
