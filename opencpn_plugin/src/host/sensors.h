// Forwards the ship's data as it reaches OpenCPN, and pushes the worker's sentences back.
#pragma once

#include <deque>

#include "host/opencpn_api.h"
#include "isolane.pb.h"
#include "wire/overlay.h"

namespace isolane {

class Sensors : public wxEvtHandler {
 public:
  explicit Sensors(std::function<void(wire::ToWorker)> post);

  void OnSentence(const wxString& sentence);
  void OnPluginMessage(const wxString& id, const wxString& body);
  void Push(const wire::Sentences& sentences);
  const std::optional<LatLon>& own_ship() const { return own_ship_; }

 private:
  template <typename Id, typename Handler>
  void Listen(Id id, Handler handler);
  void OnNavdata(const PluginNavdata& data);
  void OnPgn(int pgn, const std::vector<uint8_t>& payload);

  const std::function<void(wire::ToWorker)> post_;
  std::vector<std::shared_ptr<ObservableListener>> listeners_;
  std::deque<std::string> pushed_;  // Whose echo has not yet come back.
  std::optional<LatLon> own_ship_;
};

}  // namespace isolane
