// What the plugin keeps between runs.
#pragma once

#include "host/opencpn_api.h"
#include "isolane.pb.h"
#include "wire/endpoint.h"

namespace isolane {

// How to reach the worker. These are the plugin's own, so they can be mended when no worker
// answers.
class Connection {
 public:
  static constexpr const char* kFormId = "isolane-connection";

  static Connection Load();
  static Connection From(const wire::Command& submitted);
  void Save() const;
  Endpoint Check() const;  // Throws BadSetting.
  wire::Form Form(const BadSetting* error = nullptr) const;

  bool ReachesLike(Connection other) const;
  bool starts_worker() const { return values_.at("StartWorker") == "1"; }
  bool sound() const { return values_.at("Sound") == "1"; }
  // The worker's program and any extra arguments. Throws BadSetting if it cannot be found.
  wxArrayString WorkerCommand() const;

 private:
  std::map<std::string, std::string> values_;
  bool too_new_ = false;
};

wxString Recall(const wxString& key, const wxString& usual = "");
void Remember(const wxString& key, const wxString& value);

// The path of a file in the plugin's own folder.
wxString DataFile(const wxString& name);
// All or nothing.
bool WriteWholeFile(const wxString& path, const std::string& content);
// False if the file cannot be read, or is too large for the wire.
bool ReadWholeFile(const wxString& path, std::string& content);

}  // namespace isolane
