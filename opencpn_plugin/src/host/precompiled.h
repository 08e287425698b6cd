// The slowest headers, compiled once.
#include <wx/wx.h>

#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>

#include "isolane.pb.h"
