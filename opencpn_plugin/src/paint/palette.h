// Colours for day, dusk and night. OpenCPN does not dim an overlay for us.
#pragma once

#include <array>
#include <cstdint>

#include "isolane.pb.h"
#include "wire/overlay.h"

namespace isolane {

using Rgb = uint32_t;

struct Palette {
  std::array<Rgb, 13> roles;  // In the order of Role.
  std::array<Rgb, 3> alerts;  // Caution, warning, alarm.
  std::array<Rgb, 3> on_alerts;
  Rgb paper;  // Haloes, and the panel's cards.
  Rgb ground;
  Rgb muted;

  Rgb operator[](Role role) const { return roles.at(static_cast<size_t>(role)); }
};

inline constexpr Palette kDay{{0x14181C, 0x10307A, 0xB0108C, 0xC81E1E, 0x00752E, 0xFFFFFF, 0x5A3C9E,
                               0x30343A, 0x0050E0, 0x6B5200, 0x00707A, 0xA85800, 0xD00000},
                              {0xFFE04A, 0xFF9A1F, 0xD41414},
                              {0x14181C, 0x14181C, 0xFFFFFF},
                              0xFFFFFF,
                              0xDDE2E8,
                              0x505A66};

inline constexpr Palette kDusk{
    {0xB4B8BC, 0x7C9CD8, 0xD070BC, 0xD86058, 0x48B068, 0x7890A8, 0x9C88CC, 0xA0A4A8, 0x58A8E8,
     0xB8A060, 0x48B0B4, 0xD09838, 0xE85048},
    {0xA89430, 0xB87018, 0x981818},
    {0x000000, 0x000000, 0xD8D0D0},
    0x14181C,
    0x060708,
    0x80868C};

inline constexpr Palette kNight{
    {0x84847C, 0x5870A0, 0x9C5088, 0xA84438, 0x388848, 0x384450, 0x705E94, 0x747470, 0x4480B4,
     0x847440, 0x348084, 0x9C7026, 0xB8382C},
    {0x3C3408, 0x4C2C04, 0x540808},
    {0x94884C, 0xA07C48, 0xA87068},
    0x060606,
    0x000000,
    0x646460};

// An alert is a solid plate until it is acknowledged or over, and then only edged.
struct AlertColours {
  Rgb plate, edge, text;
};

inline AlertColours ColoursOf(const wire::Alert& alert, const Palette& palette) {
  const auto priority = std::min<size_t>(static_cast<size_t>(alert.priority()), 2);
  const Rgb colour = palette.alerts.at(priority);
  if (alert.state() == wire::Alert::ACKNOWLEDGED || alert.state() == wire::Alert::RECTIFIED) {
    return {palette.paper, colour, palette[Role::kInk]};
  }
  return {colour, colour, palette.on_alerts.at(priority)};
}

}  // namespace isolane
