#include "host/sounder.h"

#include <wx/utils.h>

#include <algorithm>
#include <cmath>

namespace isolane {
namespace {

using namespace std::chrono_literals;

constexpr int kRate = 22050;
constexpr int kPipSamples = kRate / 5;
constexpr double kPitchHz = 1000;

std::string Wave(int pips) {
  std::string wave;
  const auto put = [&wave](const char* tag, std::initializer_list<int> numbers, int bytes) {
    wave += tag;
    for (const auto number : numbers) {
      for (int i = 0; i < bytes; ++i) wave += static_cast<char>(number >> 8 * i & 0xFF);
    }
  };
  const int samples = 2 * pips * kPipSamples;
  put("RIFF", {36 + 2 * samples}, 4);
  put("WAVEfmt ", {16, 0x10001, kRate, 2 * kRate, 0x100002}, 4);  // PCM, mono, 16 bits.
  put("data", {2 * samples}, 4);
  for (int i = 0; i < samples; ++i) {
    const double swell = std::clamp(8 * std::sin(M_PI * i / kPipSamples), 0.0, 1.0);
    put("", {static_cast<int>(20000 * swell * std::sin(2 * M_PI * kPitchHz * i / kRate))}, 2);
  }
  return wave;
}

}  // namespace

Sounder::~Sounder() {
  if (sound_.IsOk()) wxSound::Stop();
}

void Sounder::Update(const wire::Picture& picture, Time now) {
  decltype(sounding_) sounding;
  bool alarm = false;
  for (const wire::Alert& alert : picture.alerts()) {
    if (!alert.audible()) continue;
    if (sounding_.count({alert.id(), alert.priority()}) == 0) next_ = now;
    sounding.emplace(alert.id(), alert.priority());
    alarm = alarm || alert.priority() == wire::Alert::ALARM;
  }
  sounding_ = std::move(sounding);
  if (sounding_.empty() || now < next_) return;
  next_ = now + (alarm ? 7s : 15s);
  Play(alarm ? 3 : 2);
}

void Sounder::Play(int pips) {
  const std::string wave = Wave(pips);
  if (!sound_.Create(wave.size(), wave.data()) || !sound_.Play(wxSOUND_ASYNC)) wxBell();
}

}  // namespace isolane
