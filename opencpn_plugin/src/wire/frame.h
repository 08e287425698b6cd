// One frame from the worker. Whatever passes is small enough for the GUI thread to handle.
#pragma once

#include <optional>
#include <string_view>

#include "isolane.pb.h"
#include "wire/overlay.h"

namespace isolane {

constexpr size_t kLargestFrame = 8 << 20;

struct Frame {
  wire::ToPlugin message;
  std::shared_ptr<const Overlay> overlay;  // Of a Picture or Layer; null if it was refused.
};

// Nothing if the frame is malformed or beyond a limit.
std::optional<Frame> Decode(std::string_view bytes);

}  // namespace isolane
