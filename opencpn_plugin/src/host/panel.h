// The dockable panel, and the toolbar button that shows and hides it.
#pragma once

#include "host/opencpn_api.h"
#include "paint/board.h"

namespace isolane {

wxBitmap Logo(double size_px);

class Panel {
 public:
  Panel(opencpn_plugin* plugin, std::function<void(const Button&)> pressed);
  ~Panel();

  void Show(const Display& display, const Palette& palette, Time now);
  void Toggle();

 private:
  void OnPaint(wxPaintEvent& event);
  void OnClick(wxMouseEvent& event);

  const std::function<void(const Button&)> pressed_;
  wxBitmap logo_ = Logo(32 * GetOCPNGUIToolScaleFactor_PlugIn());
  int tool_;
  wxWindow* window_;
  bool shown_;
  Board board_;
  Display display_;
  const Palette* palette_ = &kDay;
  bool flash_ = false;
  std::string face_;  // All that was last shown, to tell when it changes.
  std::vector<Button> buttons_;
};

}  // namespace isolane
