#include "hil_adapters/chips/iso15693/describe.hpp"

#include <algorithm>
#include <optional>
#include <string_view>
#include <utility>

#include "hil_adapters/base/text.hpp"
#include "hil_adapters/chips/iso15693/air.hpp"
#include "hil_adapters/chips/iso15693/catalogue.hpp"
#include "hil_adapters/chips/iso15693/commands.hpp"

namespace cellbench::iso15693 {
namespace {

constexpr std::uint8_t first_printed_uid_byte = 0xE0;
constexpr std::uint8_t i2c_without_stop = 0x80;

/// The bytes before the CRC.
ByteView checked_body(ByteView frame, std::string_view kind, std::size_t least_body) {
  if (frame.size() < least_body + crc_size) {
    fail(errors::bad_frame, "a {} has at least {} bytes with its CRC, and this one has {}", kind,
         least_body + crc_size, frame.size());
  }
  const ByteView body = frame.first(frame.size() - crc_size);
  if (!crc_matches(frame)) {
    fail(errors::bad_frame,
         "bad CRC: the {} ends in {}, but its bytes give {}; give the frame in air order, with its CRC", kind,
         to_hex(frame.last(crc_size), " "), to_hex(ByteView(with_crc(body)).last(crc_size), " "));
  }
  return body;
}

std::string request_flags_text(std::uint8_t flags) {
  const auto has = [flags](std::uint8_t bit) { return (flags & bit) != 0; };
  std::string text = has(flag::high_rate) ? "high rate" : "low rate";
  if (has(flag::two_subcarriers)) text += ", two subcarriers";
  if (has(flag::inventory)) {
    text += has(flag::one_slot) ? ", inventory, 1 slot" : ", inventory, 16 slots";
    if (has(flag::afi)) text += ", AFI";
  } else {
    if (has(flag::selected)) text += ", selected";
    if (has(flag::addressed)) text += ", addressed";
    if (!has(flag::selected | flag::addressed)) text += ", unaddressed";
  }
  if (has(flag::extension)) text += ", protocol extension";
  if (has(flag::option)) text += ", option";
  return fmt::format("{:02X} ({})", flags, text);
}

std::string manufacturer_text(std::uint8_t code) {
  if (code == 0x02) return "02 (ST)";
  if (code == nxp_manufacturer) return "04 (NXP)";
  return code == 0x07 ? "07 (TI)" : fmt::format("{:02X}", code);
}

/// Takes a frame's bytes from the front and turns them into fields.
class FrameExplainer {
 public:
  FrameExplainer(std::string title, ByteView bytes) : rest_(bytes) { result_.title = std::move(title); }

  void add(std::string_view name, std::string value, bool detail = false) {
    result_.fields.push_back({std::string(name), std::move(value), detail});
  }

  /// Empty if the frame ends too soon, which is then noted.
  std::optional<ByteView> take(std::string_view name, std::size_t size) {
    if (problem_.empty() && size > rest_.size()) problem_ = fmt::format("the frame ends before its {}", name);
    if (!problem_.empty()) return std::nullopt;
    const ByteView taken = rest_.first(size);
    rest_ = rest_.subspan(size);
    return taken;
  }

  void follow(std::string_view layout) {
    for (const std::string_view item : split(layout, ',')) {
      const std::size_t colon = item.find(':');
      field(item.substr(0, colon), item.substr(colon + 1));
    }
  }

  void inventory_mask() {
    const auto length = take("mask length", 1);
    if (!length) return;
    const std::size_t bits = (*length)[0];
    add("mask length", fmt::format("{} bits", bits));
    if (const auto mask = take("mask", (bits + 7) / 8); mask && bits > 0) {
      add("mask", to_hex(Bytes(mask->rbegin(), mask->rend())));
    }
  }

  Description finish(ByteView frame) {
    if (!rest_.empty()) {
      add("left over", to_hex(rest_, " "));
      if (problem_.empty()) problem_ = "the frame is longer than its command allows";
    }
    if (!problem_.empty()) add("problem", problem_);
    add("CRC", to_hex(frame.last(crc_size), " ") + " (good)", true);
    return std::move(result_);
  }

 private:
  std::size_t size_of(std::string_view form) const {
    if (form == "*" || form == "s") return rest_.size();
    if (form == "u") return uid_size;
    if (form == "w" || form == "N") return 2;
    return whole_number<std::size_t>(form).value_or(1);
  }

  void field(std::string_view name, std::string_view form) {
    const ByteView bytes = take(name, size_of(form)).value_or(ByteView());
    if (bytes.empty()) return;
    const unsigned number = bytes[0] | (bytes.size() > 1 ? bytes[1] << 8 : 0);
    if (form == "u") {
      add(name, Uid::from_air(bytes).to_string());
    } else if (form == "w") {
      add(name, fmt::format("{:04X}", number));
    } else if (form == "n" || form == "N") {
      add(name, std::to_string(number + 1));
    } else if (form == "i") {
      add(name, fmt::format("{:02X}", number & ~unsigned{i2c_without_stop}));
      add("STOP", (number & i2c_without_stop) != 0 ? "no" : "yes");
    } else if (form == "s") {
      system_fields(bytes);
    } else {
      add(name, to_hex(bytes, " "));
    }
  }

  void system_fields(ByteView bytes) {
    const auto information = parse_system_information(bytes);
    if (!information) {
      add("data", to_hex(bytes, " "));
      problem_ = "the system information is not as long as it says";
      return;
    }
    add("UID", information->uid.to_string());
    if (information->dsfid) add("DSFID", fmt::format("{:02X}", *information->dsfid));
    if (information->afi) add("AFI", fmt::format("{:02X}", *information->afi));
    if (information->block_count && information->block_size) {
      add("memory",
          fmt::format("{} blocks of {} bytes", *information->block_count, *information->block_size));
    }
    if (information->ic_reference) add("IC reference", fmt::format("{:02X}", *information->ic_reference));
  }

  Description result_;
  ByteView rest_;
  std::string problem_;
};

/// A guess at a reply whose request is not known: two standard replies have a UID after their first byte.
std::pair<std::string_view, std::string_view> title_and_layout_by_shape(ByteView data) {
  if (data.size() > uid_size && data[uid_size] == first_printed_uid_byte) {
    if (data.size() == 1 + uid_size) return {"Response, shaped like one to Inventory", "DSFID:1,UID:u"};
    if (parse_system_information(data)) {
      return {"Response, shaped like one to Get System Information", "information:s"};
    }
  }
  return {"Response", "data:*"};
}

}  // namespace

std::string Description::multi_line() const {
  std::size_t width = 0;
  for (const Field& field : fields) width = std::max(width, field.name.size());
  std::string text = title + '\n';
  for (const Field& field : fields) text += fmt::format("  {:<{}}  {}\n", field.name, width, field.value);
  return text;
}

std::string Description::one_line() const {
  std::string text = title;
  std::string_view separator = ": ";
  for (const Field& field : fields) {
    if (!field.detail)
      text += fmt::format("{}{} {}", std::exchange(separator, ", "), field.name, field.value);
  }
  return text;
}

std::string command_name(ByteView request) {
  if (request.size() < 2) return request.empty() ? "EOF" : "a request without a command";
  const CommandLayout* layout = find_layout(request);
  return layout != nullptr ? std::string(layout->name) : fmt::format("command {:02X}", request[1]);
}

Description describe_request(ByteView frame) {
  if (frame.empty()) return {"EOF", {}};
  const ByteView body = checked_body(frame, "request", 2);
  const std::uint8_t flags = body[0];
  const std::uint8_t code = body[1];
  FrameExplainer explainer(command_name(body), body.subspan(2));
  explainer.add("flags", request_flags_text(flags));
  explainer.add("command", fmt::format("{:02X}", code), true);
  if (command::is_custom(code)) {
    const auto manufacturer = explainer.take("manufacturer code", 1);
    if (manufacturer) explainer.add("manufacturer", manufacturer_text((*manufacturer)[0]), true);
  }
  if (code == command::extended_system_information) explainer.follow("fields asked for:1");
  if ((flags & flag::inventory) != 0) {
    if ((flags & flag::afi) != 0) explainer.follow("AFI:1");
    explainer.inventory_mask();
  } else if ((flags & flag::addressed) != 0) {
    explainer.follow("UID:u");
  }
  const CommandLayout* layout = find_layout(body);
  explainer.follow(layout != nullptr ? layout->request : "parameters:*");
  return explainer.finish(frame);
}

Description describe_response(ByteView frame, ByteView request) {
  const ByteView body = checked_body(frame, "response", 1);
  const ByteView data = body.subspan(1);
  auto [guessed_title, layout] = title_and_layout_by_shape(data);
  std::string title(guessed_title);
  if (!request.empty()) {
    const ByteView asked = checked_body(request, "request", 2);
    const CommandLayout* known = find_layout(asked);
    title = "Response to " + command_name(asked);
    layout = known != nullptr ? known->reply : "data:*";
  }
  const bool refused = (body[0] & flag::error) != 0;
  FrameExplainer explainer(std::move(title), data);
  explainer.add("flags", fmt::format("{:02X} ({})", body[0], refused ? "error" : "success"));
  if (!refused) {
    explainer.follow(layout);
  } else if (const auto code = explainer.take("error code", 1)) {
    explainer.add("error", fmt::format("{:02X} ({})", (*code)[0], refusal_meaning((*code)[0])));
  }
  return explainer.finish(frame);
}

}  // namespace cellbench::iso15693
