// Any text is refused with a reason, or gives a finite value whose text can be read again.
#include <cmath>
#include <cstdlib>

#include "daemon/engine/values/expression.hpp"

namespace {

using namespace cellbench::engine;

/// A name's first letter chooses its dimension. There are three points and two tags.
class AnyNames final : public NameScope {
 public:
  explicit AnyNames(bool types_only) : types_only_(types_only) {}
  bool types_only() const override { return types_only_; }
  Datum value(const std::string& name) override {
    if (name.front() == 'f') return text_datum("1.5 V");
    if (name.front() == 'u' && types_only_) return {.type = {.sort = DatumType::Sort::unknown}};
    return with_metric_unit(++count_, name.front() == 't' ? "degC" : name.front() == 'd' ? "ms" : "");
  }
  void for_each_point(const std::vector<std::string>&, const std::function<void()>& visit) override {
    if (++depth_ > 3) throw BadText("too deep");
    for (int point = 0; point < 3; ++point) visit();
    --depth_;
  }
  void for_each_tag(const std::vector<std::string>&,
                    const std::function<void(const std::string&)>& visit) override {
    if (++depth_ > 3) throw BadText("too deep");
    for (const char* tag : {"A", "B"}) visit(tag);
    --depth_;
  }

 private:
  bool types_only_;
  int count_ = 0;
  int depth_ = 0;
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string text(data, data + size);
  const ParameterLookup parameter = [](std::string_view name) {
    return name == "a-b" || name == "p.T" ? constant_expression(literal_datum("300 K")) : nullptr;
  };
  for (const bool types_only : {true, false}) {
    AnyNames names(types_only);
    try {
      for (const Datum& value : evaluate_each(*parse_expression(text, parameter), &names)) {
        if (types_only) continue;
        if (!std::isfinite(value.number)) std::abort();
        literal_datum(value.typed());
      }
    } catch (const BadText& problem) {
      if (*problem.what() == '\0') std::abort();
    }
  }
  return 0;
}
