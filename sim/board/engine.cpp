// The shim between C and the Verilated engines.
#include "sim/board/engine.h"

#include <array>
#include <cstring>
#include <new>
#include <type_traits>

#ifdef COVERAGE_FOLDER
#include <unistd.h>
#include <verilated_cov.h>
#endif

#include "sim/board/verilator/timers.h"

// From verilator/describe.py.
#include "Vhx8k_uart.parts.h"
#include "Vicebreaker_spi.parts.h"
#include "Vicebreaker_uart.parts.h"
#include "Vicestick_uart.parts.h"

struct engine {
    virtual ~engine() = default;
    virtual void clock(const engine_inputs &inputs, engine_outputs &outputs) = 0;
    virtual void spi_edge(const engine_inputs &inputs, engine_outputs &outputs) = 0;
    virtual uint64_t skip(uint64_t limit) = 0;
    virtual engine_state state() = 0;
    uint32_t clock_hz = 0;
};

namespace
{

// Verilator's contexts otherwise start a worker thread for each core.
VerilatedContext *single_threaded(VerilatedContext &context)
{
    context.threads(1);
    return &context;
}

engine_panel_pins unpack(uint32_t pins)
{
    const auto bit = [pins](int index) { return (pins >> index & 1) != 0; };
    engine_panel_pins unpacked{};
    unpacked.data = static_cast<uint8_t>(pins);
    unpacked.drives_data = bit(8);
    unpacked.rs = bit(9);
    unpacked.wr_rw = bit(10);
    unpacked.rd_e = bit(11);
    unpacked.cs = pins >> 12 & 7;
    unpacked.res_n = bit(15);
    unpacked.shifter_oe_n = bit(16);
    unpacked.shifter_dir = bit(17);
    unpacked.backlight = bit(18);
    return unpacked;
}

template <class Parts> class Engine final : public engine
{
  public:
    Engine() : model(single_threaded(context)), root(Parts::root(model))
    {
        root.uart_rx = 1;
        root.spi_cs_n = 1;
        model.eval();
        clock_hz = root.clock_hz;
    }

    ~Engine() override
    {
        // A model leaves the thread's latest context, which may be that of an engine now gone.
        Verilated::threadContextp(&context);
#ifdef COVERAGE_FOLDER
        char path[] = COVERAGE_FOLDER "/XXXXXX";
        close(mkstemp(path));
        context.coveragep()->write(path);
#endif
    }

    bool set_baud(uint32_t baud)
    {
        const uint32_t clocks = baud == 0 ? 0 : (clock_hz + baud / 2) / baud;
        root.uart_divider = static_cast<uint16_t>(clocks - 1);
        return clocks >= 4 && clocks <= 1U << 14;
    }

    void clock(const engine_inputs &inputs, engine_outputs &outputs) override
    {
        root.uart_rx = inputs.uart_rx;
        root.data_in = inputs.data;
        root.fr = inputs.fr;
        Parts::raise_clk(&root);
        clocks_since_copy++;
        if (root.pins != packed_pins) {
            packed_pins = root.pins;
            pins = unpack(packed_pins);
        }
        outputs.panel = pins;
        outputs.uart_tx = outputs.spi_miso = root.link_out;
    }

    void spi_edge(const engine_inputs &inputs, engine_outputs &outputs) override
    {
        root.spi_mosi = inputs.spi_mosi;
        if (inputs.spi_cs_n && !root.spi_cs_n) {
            root.spi_cs_n = 1;
            Parts::raise_spi_cs_n(&root);
        }
        root.spi_cs_n = inputs.spi_cs_n;
        if (inputs.spi_sck && !root.spi_sck) {
            Parts::raise_spi_sck(&root);
        }
        root.spi_sck = inputs.spi_sck;
        outputs.spi_miso = root.link_out;
        clocks_since_copy = NO_COPY;
    }

    uint64_t skip(uint64_t limit) override
    {
        // Most clocks change a flag, and those all lie before the first timer.
        const bool may_repeat = clocks_since_copy == 1 && limit > 0 &&
                                is_unchanged(Parts::TIMERS_BEGIN - Parts::STATE_BEGIN);
        const uint64_t clocks = may_repeat ? repeat_last_clock(limit) : 0;
        if (clocks > 0) {
            clocks_since_copy = NO_COPY;
            return clocks;
        }
        std::memcpy(copy.data(), state().bytes, copy.size());
        clocks_since_copy = 0;
        return 0;
    }

    engine_state state() override
    {
        return {reinterpret_cast<uint8_t *>(&root) + Parts::STATE_BEGIN,
                Parts::STATE_END - Parts::STATE_BEGIN};
    }

  private:
    static constexpr uint64_t NO_COPY = 2;

    VerilatedContext context;
    typename Parts::Model model;
    typename Parts::Root &root;
    uint32_t packed_pins = UINT32_MAX;
    engine_panel_pins pins{};
    std::array<uint8_t, Parts::REGISTERS_END - Parts::STATE_BEGIN> copy{}; // of every register
    uint64_t clocks_since_copy = NO_COPY;

    bool is_unchanged(size_t bytes)
    {
        return std::memcmp(copy.data(), state().bytes, bytes) == 0;
    }

    template <class Register> Register copied(const Register &stored)
    {
        Register value = 0;
        const auto offset = reinterpret_cast<const uint8_t *>(&stored) - state().bytes;
        std::memcpy(&value, copy.data() + offset, sizeof value);
        return value;
    }

    // If the last clock changed nothing but timers, each by 1, then so will every clock until
    // some logic sees the difference.
    uint64_t repeat_last_clock(uint64_t limit)
    {
        std::array<Timer, Parts::TIMER_COUNT> timers; // as they were before that clock
        Parts::each_timer(root, [&](size_t index, auto &stored, uint32_t mask) {
            const auto before = copied(stored);
            const uint32_t change = static_cast<uint32_t>(stored - before) & mask;
            const int32_t step = change == 1 ? 1 : change == mask ? -1 : 0;
            timers[index] = {before, step};
            stored = step == 0 ? stored : before;
        });
        uint64_t clocks = 0;
        if (is_unchanged(copy.size())) {
            // One clock has run, and the one that makes the difference must run too.
            const uint64_t until_seen = Parts::until_seen(&root, timers.data());
            clocks = until_seen > 2 ? least(until_seen - 2, limit) : 0;
        }
        Parts::each_timer(root, [&](size_t index, auto &stored, uint32_t mask) {
            const uint64_t change = (clocks + 1) * static_cast<uint64_t>(timers[index].step);
            stored =
                static_cast<std::remove_reference_t<decltype(stored)>>((stored + change) & mask);
        });
        return clocks;
    }
};

template <class Parts> engine *make_engine(uint32_t baud)
{
    auto *made = new (std::nothrow) Engine<Parts>();
    if (made != nullptr && !made->set_baud(baud)) {
        delete made;
        return nullptr;
    }
    return made;
}

} // namespace

engine *engine_new(engine_board board, bool is_spi, uint32_t baud)
{
    if (is_spi) {
        return board == ENGINE_ICEBREAKER ? new (std::nothrow) Engine<Vicebreaker_spi_parts>()
                                          : nullptr;
    }
    switch (board) {
    case ENGINE_ICEBREAKER:
        return make_engine<Vicebreaker_uart_parts>(baud);
    case ENGINE_HX8K:
        return make_engine<Vhx8k_uart_parts>(baud);
    case ENGINE_ICESTICK:
        return make_engine<Vicestick_uart_parts>(baud);
    }
    return nullptr;
}

void engine_free(engine *engine)
{
    delete engine;
}

uint32_t engine_clock_hz(const engine *engine)
{
    return engine->clock_hz;
}

void engine_clock(engine *engine, const engine_inputs *inputs, engine_outputs *outputs)
{
    engine->clock(*inputs, *outputs);
}

void engine_spi_edge(engine *engine, const engine_inputs *inputs, engine_outputs *outputs)
{
    engine->spi_edge(*inputs, *outputs);
}

uint64_t engine_skip(engine *engine, uint64_t limit)
{
    return engine->skip(limit);
}

engine_state engine_get_state(engine *engine)
{
    return engine->state();
}
