#include "wire/conversation.h"

namespace isolane {
namespace {

using namespace std::chrono_literals;

constexpr size_t kMostPosted = 500;
constexpr int kLinesInFrame = 100;
constexpr size_t kMostRequests = 200;

std::string Refusal(const wire::Welcome& welcome) {
  if (!welcome.refusal().empty() || welcome.protocol() == wire::PROTOCOL) return welcome.refusal();
  return "The worker (" + welcome.version() +
         ") does not match the plugin (" ISOLANE_VERSION "). Install both from the same release.";
}

}  // namespace

void Conversation::SetState(const wire::ToWorker& message) {
  std::string bytes = message.SerializeAsString();
  State& state = state_[message.body_case()];
  if (state.bytes != bytes) state = {std::move(bytes), false};
}

bool Conversation::Post(wire::ToWorker message) {
  // A Signal K server says only once, in its greeting, which vessel is ours.
  const std::string& delta = message.signal_k().delta_json();
  if (delta.find("\"self\"") != std::string::npos &&
      delta.find("\"updates\"") == std::string::npos) {
    SetState(message);
    return welcomed_;
  }
  if (!welcomed_) return false;
  if (message.has_sentences() && !posted_.empty() && posted_.back().has_sentences() &&
      posted_.back().sentences().lines_size() < kLinesInFrame) {
    posted_.back().MergeFrom(message);
  } else if (posted_.size() < kMostPosted || message.has_command()) {
    posted_.push_back(std::move(message));
  } else {
    ++dropped_input_;
  }
  return true;
}

void Conversation::Receive(std::optional<Frame> frame, Time now) {
  if (!frame) {
    ++heard_.dropped_frames;
    return;
  }
  wire::ToPlugin& message = frame->message;
  if (message.has_welcome()) OnWelcome(message.welcome(), now);
  if (message.has_hello_wanted()) Restart(0);
  if (!welcomed_) return;
  if ((message.has_picture() || message.has_layer()) && !frame->overlay) ++heard_.dropped_frames;
  if (message.has_store()) {
    wire::ToWorker settings;
    *settings.mutable_settings() = message.store();
    state_[settings.body_case()] = {settings.SerializeAsString(), true};
  }
  if (message.has_picture()) {
    OnPicture(*frame, now);
  } else if (message.has_layer()) {
    heard_.layer = frame->overlay;
    heard_.layer_revision = message.layer().revision();
  } else if (requests_.size() < kMostRequests) {
    requests_.push_back(std::move(message));
  } else {
    ++heard_.dropped_frames;
  }
}

void Conversation::OnWelcome(const wire::Welcome& welcome, Time now) {
  heard_.refusal = Refusal(welcome);
  heard_.version = welcome.version();
  welcomed_ = heard_.refusal.empty();
  if (!welcomed_) {
    heard_.time = now;
    heard_.picture = nullptr;
    return;
  }
  last_sign_ = next_pulse_ = now;
  // Another worker numbers its layers afresh.
  heard_.layer = ParseOverlay("");
  heard_.layer_revision = 0;
  for (auto& [kind, state] : state_) state.sent = false;
}

void Conversation::OnPicture(Frame& frame, Time now) {
  wire::Picture& picture = *frame.message.mutable_picture();
  // An overlay that keeps its identity is not painted again.
  if (!heard_.picture || heard_.picture->geojson() != picture.geojson()) {
    heard_.live = frame.overlay;
  }
  heard_.picture = std::make_shared<const wire::Picture>(std::move(picture));
  heard_.time = last_sign_ = now;
}

std::vector<std::string> Conversation::Speak(Time now) {
  if (welcomed_ && now - last_sign_ > kSilence) Restart(0);
  std::vector<std::string> frames;
  if (welcomed_) {
    for (auto& [kind, state] : state_) {
      if (!std::exchange(state.sent, true)) frames.push_back(state.bytes);
    }
    for (const auto& message : std::exchange(posted_, {})) {
      frames.push_back(message.SerializeAsString());
    }
  }
  if (now < next_pulse_) return frames;
  wire::ToWorker pulse;
  if (welcomed_) {
    pulse.mutable_heartbeat()->set_layer_revision(heard_.layer_revision);
    pulse.mutable_heartbeat()->set_dropped_frames(heard_.dropped_frames);
    pulse.mutable_heartbeat()->set_dropped_input(dropped_input_);
  } else {
    pulse.mutable_hello()->set_protocol(wire::PROTOCOL);
    pulse.mutable_hello()->set_version(ISOLANE_VERSION);
  }
  next_pulse_ = now + (welcomed_ ? 1000ms : 300ms);
  frames.push_back(pulse.SerializeAsString());
  return frames;
}

void Conversation::Restart(size_t unsent) {
  if (!std::exchange(welcomed_, false)) return;
  dropped_input_ += unsent + posted_.size();
  posted_.clear();
  next_pulse_ = {};
}

void Conversation::Forget() {
  Restart(0);
  heard_.time.reset();
}

}  // namespace isolane
