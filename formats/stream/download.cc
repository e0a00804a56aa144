#include "formats/stream/download.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <boost/asio/connect.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>
#include <chrono>
#include <limits>
#include <optional>

#include "base/text/printable.h"
#include "formats/stream/file_fault.h"

namespace nexus::formats {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;

constexpr std::string_view kHttps = "https://";
constexpr int kMaxRedirects = 5;
constexpr std::chrono::seconds kMaxSilence{30};
constexpr std::chrono::milliseconds kCheckInterval{20};

template <typename... Args>
Error Unreachable(fmt::format_string<Args...> format, Args&&... args) {
  return Error(ErrorCode::kInvalidArgument, format, std::forward<Args>(args)...)
      .Because(kFileAccess);
}

struct Url {
  std::string authority;  // As `hosts` would list it.
  std::string target;     // With all but visible ASCII escaped.
};

Url ParseUrl(std::string_view text) {
  if (!text.starts_with(kHttps))
    throw Unreachable("it leads to {}, which is not https.", QuotedExcerpt(text));
  text = text.substr(0, text.find('#')).substr(kHttps.size());
  const size_t end = std::min(text.find_first_of("/?"), text.size());
  Url url{.authority = absl::AsciiStrToLower(std::string(text.substr(0, end)))};
  if (url.authority.ends_with(":443")) url.authority.resize(url.authority.rfind(':'));
  if (!text.substr(end).starts_with('/')) url.target = "/";
  for (const char byte : text.substr(end)) {
    if (absl::ascii_isgraph(byte)) {
      url.target += byte;
    } else {
      url.target += fmt::format("%{:02X}", static_cast<uint8_t>(byte));
    }
  }
  return url;
}

Url Follow(const Url& from, const std::string& location) {
  const std::string origin = std::string(kHttps) + from.authority;
  if (location.starts_with("//")) return ParseUrl("https:" + location);
  if (location.starts_with('/')) return ParseUrl(origin + location);
  if (location.find(':') < location.find_first_of("/?")) return ParseUrl(location);
  const size_t folder_end = from.target.rfind('/', from.target.find('?')) + 1;
  return ParseUrl(origin + from.target.substr(0, folder_end) + location);
}

// One request, on a connection of its own.
class HttpsResponse final : public ByteSource {
 public:
  HttpsResponse(const Url& url, std::function<void()> check) : check_(std::move(check)) {
    Connect(url.authority);
    http::request<http::empty_body> request(http::verb::get, url.target, 11);
    request.set(http::field::host, url.authority);
    request.set(http::field::user_agent, "Nexus");
    request.keep_alive(false);
    Await([&](auto done) { http::async_write(*stream_, request, done); });
    parser_.body_limit(std::numeric_limits<uint64_t>::max());
    parser_.header_limit(64 << 10);
    Await([&](auto done) { http::async_read_header(*stream_, buffer_, parser_, done); });
  }

  const http::response<http::buffer_body>& head() const { return parser_.get(); }

  size_t Read(std::span<char> out) override {
    auto& body = parser_.get().body();
    body.data = out.data();
    body.size = out.size();
    while (body.size == out.size() && !parser_.is_done()) {
      Await([&](auto done) { http::async_read_some(*stream_, buffer_, parser_, done); });
    }
    return out.size() - body.size;
  }

 private:
  void Connect(const std::string& authority) {
    const size_t colon = authority.find(':');
    const std::string host = authority.substr(0, colon);
    boost::system::error_code failure;
    const auto addresses = tcp::resolver(io_).resolve(
        host, colon == std::string::npos ? "443" : authority.substr(colon + 1), failure);
    if (!failure) tls_.set_default_verify_paths(failure);
    if (failure) throw Unreachable("cannot reach {}: {}.", host, failure.message());
    tls_.set_verify_mode(asio::ssl::verify_peer);
    tls_.set_verify_callback(asio::ssl::host_name_verification(host));
    stream_.emplace(io_, tls_);
    SSL_set_tlsext_host_name(stream_->native_handle(), host.c_str());
    Await([&](auto done) { asio::async_connect(stream_->next_layer(), addresses, done); });
    Await([&](auto done) { stream_->async_handshake(asio::ssl::stream_base::client, done); });
    buffer_.reserve(64 << 10);
  }

  // Runs the operation that `start` begins. It has ended even if this throws.
  void Await(const auto& start) {
    std::optional<boost::system::error_code> result;
    start([&result](boost::system::error_code failure, const auto&...) { result = failure; });
    io_.restart();
    const auto deadline = std::chrono::steady_clock::now() + kMaxSilence;
    try {
      while (io_.run_for(kCheckInterval), check_(), !result) {
        if (std::chrono::steady_clock::now() < deadline) continue;
        throw Unreachable("the server was silent for {} seconds.", kMaxSilence.count());
      }
    } catch (...) {
      boost::system::error_code ignored;
      stream_->next_layer().close(ignored);
      io_.run();
      throw;
    }
    if (*result && *result != http::error::need_buffer) {
      throw Unreachable("the download failed: {}.", result->message());
    }
  }

  std::function<void()> check_;
  asio::io_context io_;
  asio::ssl::context tls_{asio::ssl::context::tls_client};
  std::optional<asio::ssl::stream<tcp::socket>> stream_;
  boost::beast::flat_buffer buffer_{size_t{1} << 20};
  http::response_parser<http::buffer_body> parser_;
};

}  // namespace

std::unique_ptr<ByteSource> Download(std::string_view text, std::span<const std::string> hosts,
                                     std::function<void()> check) {
  Url url = ParseUrl(text);
  for (int redirects = 0; redirects <= kMaxRedirects; ++redirects) {
    if (std::ranges::count(hosts, url.authority) == 0) {
      throw Error(ErrorCode::kPermissionDenied, "{}{} is not in load_csv_hosts.",
                  redirects == 0 ? "" : "The URL redirects, and ", QuotedExcerpt(url.authority));
    }
    auto response = std::make_unique<HttpsResponse>(url, check);
    const unsigned status = response->head().result_int();
    if (status == 200) return response;
    const std::string location(response->head()[http::field::location]);
    if (status / 100 != 3 || location.empty()) {
      throw Unreachable("the server answered with status {}.", status);
    }
    url = Follow(url, location);
  }
  throw Unreachable("it redirects more than {} times.", kMaxRedirects);
}

}  // namespace nexus::formats
