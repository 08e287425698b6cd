// A plugin that asks OpenCPN for ten frames a second and, at each, appends the GUI thread's and the
// process's CPU time to $FRAME_PROBE_LOG. With $FRAME_PROBE_PAN set it also moves the chart.
#include <cmath>
#include <ctime>
#include <fstream>

#include "host/opencpn_api.h"

extern "C" void JumpToPosition(double lat, double lon, double pixels_per_metre);

namespace {

double Seconds(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

class Probe : public opencpn_plugin_118 {
 public:
  using opencpn_plugin_118::opencpn_plugin_118;

  int Init() override {
    log_.open(std::getenv("FRAME_PROBE_LOG"));
    timer_ = std::make_unique<wxTimer>();
    timer_->Bind(wxEVT_TIMER, [this](wxTimerEvent&) { AskForFrame(); });
    timer_->Start(100);
    return 0x1 | 0x8000;
  }
  bool DeInit() override {
    timer_.reset();
    return true;
  }
  int GetAPIVersionMajor() override { return 1; }
  int GetAPIVersionMinor() override { return 18; }
  wxString GetCommonName() override { return "Frame probe"; }

  using opencpn_plugin_118::RenderGLOverlayMultiCanvas;
  using opencpn_plugin_118::RenderOverlayMultiCanvas;
  bool RenderOverlayMultiCanvas(wxDC& /*dc*/, PlugIn_ViewPort* viewport, int /*canvas*/,
                                int priority) override {
    return Note(*viewport, priority);
  }
  bool RenderGLOverlayMultiCanvas(wxGLContext* /*context*/, PlugIn_ViewPort* viewport,
                                  int /*canvas*/, int priority) override {
    return Note(*viewport, priority);
  }

 private:
  void AskForFrame() {
    if (viewport_.bValid && std::getenv("FRAME_PROBE_PAN") != nullptr) {
      const double step_deg = 3e-4 * std::cos(++ticks_ / 3.0);
      JumpToPosition(viewport_.clat, viewport_.clon + step_deg, viewport_.view_scale_ppm);
    }
    GetOCPNCanvasWindow()->Refresh(false);
    log_ << std::fixed << Seconds(CLOCK_THREAD_CPUTIME_ID) << ' '
         << Seconds(CLOCK_PROCESS_CPUTIME_ID) << std::endl;
  }
  bool Note(const PlugIn_ViewPort& viewport, int priority) {
    if (priority != 0) return false;
    viewport_ = viewport;
    return false;
  }

  std::ofstream log_;
  std::unique_ptr<wxTimer> timer_;
  PlugIn_ViewPort viewport_{};
  int ticks_ = 0;
};

}  // namespace

// NOLINTBEGIN(readability-identifier-naming)
extern "C" WXEXPORT opencpn_plugin* create_pi(void* manager) { return new Probe(manager); }
extern "C" WXEXPORT void destroy_pi(opencpn_plugin* plugin) { delete plugin; }
// NOLINTEND(readability-identifier-naming)
