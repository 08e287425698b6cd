#include "paint/board.h"

#include <algorithm>
#include <utility>

namespace isolane {
namespace {

constexpr double kGap = 4;
constexpr double kPad = 5;

Rgb ColourOf(wire::Readout::Level level, const Palette& palette) {
  if (level == wire::Readout::NORMAL) return palette[Role::kInk];
  if (level == wire::Readout::CAUTION) return palette[Role::kCaution];
  return level == wire::Readout::DANGER ? palette[Role::kDanger] : palette.muted;
}

std::string Words(const wire::Alert& alert) {
  if (alert.state() == wire::Alert::RECTIFIED) return "Over: " + alert.text();
  if (alert.state() == wire::Alert::SILENCED) return alert.text() + " (silenced)";
  return alert.text();
}

bool Awaits(const wire::Alert& alert) { return alert.state() != wire::Alert::ACKNOWLEDGED; }

}  // namespace

bool AwaitsAcknowledgement(const wire::Picture& picture) {
  return std::any_of(picture.alerts().begin(), picture.alerts().end(), Awaits);
}

std::vector<Button> Board::Paint(cairo_t* pen, const Display& display, const Palette& palette,
                                 Box area, bool flash) {
  pen_ = pen;
  palette_ = &palette;
  unit_ = std::clamp(std::min(area.Width() / 340, area.Height() / 500), 0.6, 4.0);
  area_ = area.Grown(-kGap * unit_);
  DrawPlate(pen, area, palette.ground, palette.ground, 0);
  PaintButtons(display);
  PaintAlerts(display.picture, flash);
  PaintReadouts(display.picture);
  return std::exchange(buttons_, {});
}

void Board::PaintButtons(const Display& display) {
  const auto worker = typesetter_.Set(display.worker, 12 * unit_, display.stale);
  area_.bottom -= worker->height();
  worker->Draw(pen_, {area_.left + kPad * unit_, area_.bottom},
               display.stale ? (*palette_)[Role::kDanger] : palette_->muted);
  area_.bottom -= kGap * unit_;
  PaintButtonRow({{"Alert log", Action::kShowLog},
                  {"Preferences", Action::kPreferences},
                  {"Connection", Action::kConnection}},
                 13, true);
  PaintButtonRow({{"Acknowledge", Action::kAcknowledge}, {"Silence 30 s", Action::kSilence}}, 17,
                 AwaitsAcknowledgement(display.picture));
}

void Board::PaintButtonRow(const std::vector<std::pair<const char*, Action>>& row, double size,
                           bool on) {
  const double pitch = (area_.Width() + kGap * unit_) / static_cast<double>(row.size());
  const double height = 2.1 * size * unit_;
  Pixel corner{area_.left, area_.bottom - height};
  for (const auto& [label, action] : row) {
    const Box box = Box::At(corner, pitch - kGap * unit_, height);
    const auto text = typesetter_.Set(label, size * unit_, false);
    DrawPlate(pen_, box, on ? palette_->paper : palette_->ground,
              on ? palette_->muted : palette_->ground, on ? 1 : 0);
    text->Draw(pen_,
               {box.left + (box.Width() - text->width()) / 2,
                box.top + (box.Height() - text->height()) / 2},
               on ? (*palette_)[Role::kInk] : palette_->muted);
    buttons_.push_back({box, action, ""});
    corner.x += pitch;
  }
  area_.bottom -= height + kGap * unit_;
}

// Alerts take up to a third of the room, but the first is always shown whole.
void Board::PaintAlerts(const wire::Picture& picture, bool flash) {
  const double pad = kPad * unit_;
  const double lamp = 12 * unit_;
  std::vector<std::shared_ptr<Text>> texts;
  double height = 0;
  bool full = false;
  for (int i = 0; i < picture.alerts_size() && !full; ++i) {
    auto text =
        typesetter_.Set(Words(picture.alerts(i)), 15 * unit_, true, area_.Width() - lamp - 3 * pad);
    full = i > 0 && height + text->height() > area_.Height() / 3;
    if (full) {
      const int more = picture.alerts_size() - i;
      text = typesetter_.Set(std::to_string(more) + " more in the alert log", 15 * unit_, true);
    }
    height += text->height() + 2 * pad + kGap * unit_;
    texts.push_back(text);
  }
  area_.bottom -= height;
  double top = area_.bottom + kGap * unit_;
  for (size_t i = 0; i < texts.size(); ++i) {
    const wire::Alert& alert = picture.alerts(static_cast<int>(i));
    const AlertColours colours = ColoursOf(alert, *palette_);
    const Box box = Box::At({area_.left, top}, area_.Width(), texts[i]->height() + 2 * pad);
    DrawPlate(pen_, box, colours.plate, colours.edge, 3 * unit_);
    if (flash && Awaits(alert)) {
      const Pixel centre{box.right - pad - lamp / 2, top + box.Height() / 2};
      DrawPlate(pen_, Box::Around(centre, lamp / 2), colours.text, colours.text, 0);
    }
    texts[i]->Draw(pen_, {box.left + 1.5 * pad, top + pad}, colours.text);
    const bool summary = full && i + 1 == texts.size();
    buttons_.push_back({box, summary ? Action::kShowLog : Action::kAcknowledge, alert.id()});
    top = box.bottom + kGap * unit_;
  }
}

std::vector<Board::Card> Board::SetCards(const wire::Picture& picture, double unit, int detailed) {
  const double room = area_.Width() - 3 * kPad * unit_;
  std::vector<Card> cards;
  for (const wire::Readout& readout : picture.readouts()) {
    // A figure shrinks to fit its line; it is never cut.
    double size = 32 * unit;
    while (size > 16 * unit && typesetter_.Set(readout.value(), size, true)->width() > room) {
      size -= 2 * unit;
    }
    cards.push_back(
        {typesetter_.Set(readout.title(), 13 * unit, false, room),
         typesetter_.Set(readout.value(), size, true, room),
         typesetter_.Set(detailed-- > 0 ? readout.detail() : "", 15 * unit, false, room)});
  }
  return cards;
}

// Short of room, the type shrinks a little, then the last readouts lose their details, and then
// the type shrinks further.
void Board::PaintReadouts(const wire::Picture& picture) {
  double share = 1;
  int detailed = picture.readouts_size();
  std::vector<Card> cards;
  const auto fits = [&] {
    cards = SetCards(picture, share * unit_, detailed);
    double height = 0;
    for (const Card& card : cards) height += card.Height() + (2 * kPad + kGap) * share * unit_;
    return height <= area_.Height();
  };
  while (!fits() && share > 0.5) {
    if (share < 0.85 && detailed > 1) {
      --detailed;
    } else {
      share -= 0.1;
    }
  }
  const double pad = kPad * share * unit_;
  for (size_t i = 0; i < cards.size(); ++i) {
    const Card& card = cards[i];
    const auto level = picture.readouts(static_cast<int>(i)).level();
    const Rgb colour = ColourOf(level, *palette_);
    const Box box = Box::At({area_.left, area_.top}, area_.Width(), card.Height() + 2 * pad);
    if (box.bottom > area_.bottom) break;
    const bool edged = level == wire::Readout::CAUTION || level == wire::Readout::DANGER;
    DrawPlate(pen_, box, palette_->paper, colour, edged ? 2 * unit_ : 0);
    const double left = box.left + 1.5 * kPad * unit_;
    const double value_top = box.top + pad + card.title->height();
    card.title->Draw(pen_, {left, box.top + pad}, palette_->muted);
    card.value->Draw(pen_, {left, value_top}, colour);
    card.detail->Draw(pen_, {left, value_top + card.value->height()}, (*palette_)[Role::kInk]);
    area_.top = box.bottom + kGap * share * unit_;
  }
}

}  // namespace isolane
