// Fixed points in the chain of drivers at which a step can put a layer of its own, such as fault injection.
// They also let the equipment behind them be reopened while those in front keep their references.
#pragma once

#include "hil_adapters/bus/mpsse_link.hpp"
#include "hil_adapters/chips/iso15693/transceiver.hpp"

namespace cellbench::bench {

template <typename Interface>
class Interceptor : public Interface {
 public:
  /// The equipment itself, for a layer to call. Ask each time: reopening changes it.
  Interface& direct() const {
    if (direct_ == nullptr) fail(errors::adapter_lost, "the adapter is not open. Check its cable.");
    return *direct_;
  }
  void connect(Interface* direct) { direct_ = direct; }
  bool connected() const { return direct_ != nullptr; }
  /// Sends all calls to `layer`, until this is called again with null.
  void route(Interface* layer) { layer_ = layer; }
  /// The one in place, for another to call and to put back. May be null.
  Interface* layer() const { return layer_; }

 protected:
  Interface& next() const { return layer_ != nullptr ? *layer_ : direct(); }

 private:
  Interface* direct_ = nullptr;
  Interface* layer_ = nullptr;
};

class LinkInterceptor final : public Interceptor<bus::MpsseLink> {
 public:
  bus::AdapterIdentity identity() const override { return next().identity(); }
  void restart() override { next().restart(); }
  void transact(ByteView commands, std::span<std::uint8_t> reply, Duration timeout) override {
    next().transact(commands, reply, timeout);
  }
};

class AirInterceptor final : public Interceptor<iso15693::Transceiver> {
 public:
  bool can(iso15693::Ability ability) const override { return !connected() || direct().can(ability); }
  void field_on() override { next().field_on(); }
  void field_off() override {
    if (connected()) next().field_off();
  }
  bool field_is_on() const override { return connected() && next().field_is_on(); }
  void run(std::span<iso15693::Exchange> exchanges) override { next().run(exchanges); }
};

}  // namespace cellbench::bench
