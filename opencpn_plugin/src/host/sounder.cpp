#include "host/sounder.h"

#include <wx/process.h>

#include <algorithm>
#include <cmath>

#include "host/settings.h"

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

Sounder::Sounder(std::function<void()> failed) : failed_(std::move(failed)) {
  Bind(wxEVT_END_PROCESS, [this](wxProcessEvent& event) {
    event.Skip();
    player_ = nullptr;
    if (event.GetExitCode() != 0) Fail();
  });
}

Sounder::~Sounder() {
  if (player_ != nullptr) player_->Detach();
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
  if (player_ != nullptr && now - started_ > 5s)
    wxKill(player_->GetPid(), wxSIGKILL, nullptr, wxKILL_CHILDREN);
  if (sounding_.empty() || now < next_ || player_ != nullptr) return;
  started_ = now;
  next_ = now + (alarm ? 7s : 15s);
  Play(alarm ? 3 : 2);
}

void Sounder::Play(int pips) {
  const wxString file = DataFile(wxString::Format("pips-%d.wav", pips));
  if (!wxFileExists(file) && !WriteWholeFile(file, Wave(pips))) return Fail();
  const std::wstring& path = file.ToStdWstring();
  const std::array<const wchar_t*, 5> command{
      L"sh", L"-c",
      L"for player in pw-play paplay aplay afplay; do $player \"$0\" 2>/dev/null && exit; done",
      path.c_str(), nullptr};
  player_ = new wxProcess(this);
  if (wxExecute(command.data(), wxEXEC_ASYNC | wxEXEC_MAKE_GROUP_LEADER, player_) > 0) return;
  delete std::exchange(player_, nullptr);
  Fail();
}

void Sounder::Fail() {
  wxBell();
  if (const auto failed = std::exchange(failed_, nullptr)) failed();
}

}  // namespace isolane
