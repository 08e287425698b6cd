#include "wire/endpoint.h"

#include <sys/stat.h>
#include <unistd.h>
#include <zmq.h>

#include <array>
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <regex>

namespace isolane {
namespace {

namespace fs = std::filesystem;

constexpr size_t kLongestAddress = 109;  // "ipc://" and the shortest sun_path in use.

std::string DefaultAddress() {
  const char* runtime = std::getenv("XDG_RUNTIME_DIR");
  const std::string folder = runtime != nullptr && *runtime != '\0'
                                 ? std::string(runtime) + "/isolane"
                                 : "/tmp/isolane-" + std::to_string(getuid());
  return "ipc://" + folder + "/worker.sock";
}

// Anyone who can reach the socket could pose as the worker.
void MakePrivate(const fs::path& folder) {
  mkdir(folder.c_str(), S_IRWXU);
  struct stat status {};
  if (lstat(folder.c_str(), &status) != 0 || !S_ISDIR(status.st_mode) ||
      status.st_uid != getuid() || (status.st_mode & (S_IRWXG | S_IRWXO)) != 0) {
    throw BadSetting("Endpoint",
                     folder.string() + " must be a folder that only you can open (mode 0700).");
  }
}

std::string ReadKey(const fs::path& path) {
  std::string key;
  std::error_code ignored;
  if (fs::is_regular_file(path, ignored)) std::ifstream(path) >> std::setw(41) >> key;
  std::array<uint8_t, 32> decoded{};
  if (key.size() != 40 || zmq_z85_decode(decoded.data(), key.c_str()) == nullptr) {
    throw BadSetting("KeyFolder", "There is no key in " + path.string() +
                                      ". Choose the 'plugin' folder that 'isolane keys' made.");
  }
  return key;
}

}  // namespace

Endpoint CheckEndpoint(const std::string& address, const std::string& key_folder) {
  Endpoint endpoint;
  endpoint.address = address.empty() ? DefaultAddress() : address;
  if (endpoint.address.size() > kLongestAddress) {
    throw BadSetting("Endpoint", "The endpoint is too long for a socket. Choose a shorter one.");
  }
  const std::regex tcp(R"(tcp://([A-Za-z0-9][\w.-]*|\[[0-9A-Fa-f:]+\]):([1-9]\d{0,4}))");
  const std::regex loopback(R"(localhost|\[::1\]|127(\.(25[0-5]|2[0-4]\d|1?\d?\d)){3})");
  std::smatch parts;
  if (endpoint.address.rfind("ipc:///", 0) == 0) {
    MakePrivate(fs::path(endpoint.address.substr(6)).parent_path());
  } else if (std::regex_match(endpoint.address, parts, tcp) && std::stoi(parts[2]) < 65536) {
    endpoint.local = std::regex_match(parts[1].str(), loopback);
  } else {
    throw BadSetting("Endpoint", "The endpoint must be tcp://HOST:PORT, ipc:///PATH or empty.");
  }
  if (!key_folder.empty()) {
    endpoint.own_secret = ReadKey(fs::path(key_folder) / "own.secret");
    endpoint.own_public = ReadKey(fs::path(key_folder) / "own.public");
    endpoint.peer_public = ReadKey(fs::path(key_folder) / "peer.public");
  } else if (!endpoint.local) {
    throw BadSetting("KeyFolder",
                     "A worker on another computer needs keys. Make them with 'isolane keys'.");
  }
  return endpoint;
}

}  // namespace isolane
