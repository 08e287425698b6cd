// Mutates frames and GeoJSON, and takes each all the way to the screen. The sanitizers judge.
//   fuzz SEED ROUNDS
#include <ctime>
#include <iostream>
#include <random>

#include "paint/board.h"
#include "samples.h"

namespace isolane {
namespace {

constexpr double kStallS = 3;  // Of CPU time for one frame, under the sanitizers.

class Mutator {
 public:
  explicit Mutator(unsigned seed) : random_(seed) {}
  size_t Below(size_t count) { return random_() % count; }

  std::string Mutate(std::string text) {
    static const std::vector<std::string> kTokens{
        "NaN", "1e999", "-1e308", "1e-320", "180", "-180", "90",      "0",       "null",
        "[]",  "{}",    "\"\"",   "[",      "\\",  "\xff", "\\ud800", "\\u0000", "4294967296"};
    for (size_t edits = 1 + Below(3); edits > 0 && !text.empty(); --edits) {
      const size_t at = Below(text.size());
      const size_t number = std::min(text.find_first_of("-0123456789", at), text.size());
      const std::string& token = kTokens[Below(kTokens.size())];
      switch (Below(8)) {
        case 0:
          text[at] = static_cast<char>(random_());
          break;
        case 1:
          text.erase(at, Below(20));
          break;
        case 2:
          text.insert(at, text.substr(Below(text.size()), Below(200)));
          break;
        case 3:
          text.insert(at, Below(5000), token[0]);
          break;
        default:  // Mostly still JSON, so that it reaches the painter.
          text.replace(number, text.find_first_not_of("-.0123456789", number) - number, token);
      }
    }
    return text;
  }

 private:
  std::mt19937 random_;
};

std::string SampleOverlay() {
  return Collection(
      FeatureText("Point", "[0.5,1]",
                  R"("symbol":"triangle","size_px":12,"label":"Å\n漢","label_rank":9)") +
      "," +
      FeatureText("MultiLineString", "[[[-1,-1],[2,1.5]],[[0,0],[179,60]]]",
                  R"("dash":"dotted","width_px":3,"label":"1.25","label_within_m_per_px":50)") +
      "," +
      FeatureText("Polygon", "[[[0,0],[1,0],[1,1],[0,1],[0,0]]]", R"("fill":0.3,"colour":"lane")"));
}

std::string NextFrame(Mutator& mutator) {
  const std::string geojson = SampleOverlay();
  wire::ToPlugin message = PictureMessage(geojson, 1);
  switch (mutator.Below(10)) {
    case 0:
      return LayerMessage(mutator.Mutate(geojson), 1).SerializeAsString();
    case 1:
    case 2:
    case 3:
      return PictureMessage(mutator.Mutate(geojson), 1).SerializeAsString();
    case 4:
      message.mutable_picture()->clear_geojson();
      break;
    case 5:
      message.mutable_form()->add_fields()->add_choices("one");
      break;
    case 6:
      message.mutable_sentences()->add_lines("$HEHDT,48.0,T*13");
      break;
    case 7:
      for (int i = 0; i < 2; ++i) message.mutable_add_route()->add_points()->set_lat(60);
      break;
    case 8:
      message = WelcomeMessage();
      break;
    default:
      break;
  }
  return mutator.Mutate(message.SerializeAsString());
}

int Fuzz(unsigned seed, int rounds) {
  Mutator mutator(seed);
  Conversation conversation;
  Status status;
  ChartPainter painter;
  Board board;
  const Surface face = NewSurface(340, 600);
  const std::array views{FlatView(), FlatView(1e8), FlatView(1, 180)};
  Time now;
  int painted = 0;
  for (int round = 0; round < rounds; ++round) {
    const std::clock_t start = std::clock();
    now += std::chrono::milliseconds(mutator.Below(500));
    if (round % 50 == 0) conversation.Receive(Decode(WelcomeMessage().SerializeAsString()), now);
    const std::optional<Frame> frame = Decode(NextFrame(mutator));
    conversation.Receive(frame, now);
    conversation.Speak(now);
    conversation.TakeRequests();
    const Display display = status.Update(conversation.heard(), "", now, "12:00:00");
    if (frame && frame->overlay) {
      const auto& alerts = display.picture.alerts();
      const Scene scene{display.layer, frame->overlay, {alerts.begin(), alerts.end()},
                        display.stale, &kDay,          {}};
      painter.Paint(scene, views.at(mutator.Below(views.size())));
      board.Paint(PenOn(face).get(), display, kNight, {0, 0, 340, 600}, true);
      ++painted;
    }
    if (static_cast<double>(std::clock() - start) > kStallS * CLOCKS_PER_SEC) {
      std::cerr << "round " << round << " stalled\n";
      return 1;
    }
  }
  std::cout << rounds << " frames: " << conversation.heard().dropped_frames << " refused, "
            << painted << " painted\n";
  return painted > rounds / 50 ? 0 : 1;  // Otherwise the mutations no longer test the painter.
}

}  // namespace
}  // namespace isolane

int main(int count, char** words) {
  if (count == 3) return isolane::Fuzz(std::stoul(words[1]), std::stoi(words[2]));
  std::cerr << "usage: fuzz SEED ROUNDS\n";
  return 2;
}
