// Sounds alerts as a bridge does: three pips for an alarm, two for a warning.
#pragma once

#include <wx/sound.h>

#include <set>

#include "wire/conversation.h"

namespace isolane {

// wxSound does without an audio device; OpenCPN's own player crashes.
class Sounder {
 public:
  ~Sounder();
  void Update(const wire::Picture& picture, Time now);

 private:
  void Play(int pips);

  wxSound sound_;
  std::set<std::pair<std::string, int>> sounding_;  // Id and priority.
  Time next_;
};

}  // namespace isolane
