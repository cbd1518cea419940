// The shim between C and the Verilated engines.
#include "sim/board/engine.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <new>

#ifdef COVERAGE_FOLDER
#include <unistd.h>
#include <verilated_cov.h>
#endif

#include "Vhx8k_uart.h"
#include "Vhx8k_uart___024root.h"
#include "Vicebreaker_spi.h"
#include "Vicebreaker_spi___024root.h"
#include "Vicebreaker_uart.h"
#include "Vicebreaker_uart___024root.h"
#include "Vicestick_uart.h"
#include "Vicestick_uart___024root.h"

#define TOP(name) lcdbus_sim_top__DOT__##name
#define BUS(name) lcdbus_sim_top__DOT__engine__DOT__bus__DOT__##name
#define TIMER(chip) BUS(transfer__DOT__timers__BRA__##chip##__KET____DOT__timer__DOT__stored)

// Verilator's own entry adds thread bookkeeping that takes a tenth of the time, and does nothing
// for a single-threaded model once it has been evaluated through eval().
#define EVALUATE_DIRECTLY(Model)                                                                   \
    void Model##___024root___eval(Model##___024root *root);                                        \
    static void evaluate(Model##___024root *root)                                                  \
    {                                                                                              \
        Model##___024root___eval(root);                                                            \
    }

EVALUATE_DIRECTLY(Vicebreaker_uart)
EVALUATE_DIRECTLY(Vicebreaker_spi)
EVALUATE_DIRECTLY(Vhx8k_uart)
EVALUATE_DIRECTLY(Vicestick_uart)

struct engine_state {
    uint8_t *bytes;
    size_t size;
};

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

// The clocks left to simulate before a timer's event.
constexpr uint64_t GUARD_CLOCKS = 12;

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

template <class Model> class Engine final : public engine
{
  public:
    Engine() : model(single_threaded(context)), root(*model.rootp)
    {
        clock_hz = root.TOP(CLOCK_KHZ) * 1000;
        root.uart_rx = 1;
        root.spi_cs_n = 1;
        model.eval();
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
        if (root.clk) {
            settle_low();
        }
        root.clk = 1;
        evaluate(&root);
        has_unseen_fall = false;
        if (root.pins != packed_pins) {
            packed_pins = root.pins;
            pins = unpack(packed_pins);
        }
        outputs.panel = pins;
        outputs.uart_tx = outputs.spi_miso = root.link_out;
    }

    void spi_edge(const engine_inputs &inputs, engine_outputs &outputs) override
    {
        if (has_unseen_fall) {
            settle_low();
        }
        has_unseen_fall = !inputs.spi_sck && root.spi_cs_n == inputs.spi_cs_n;
        root.spi_sck = inputs.spi_sck;
        root.spi_cs_n = inputs.spi_cs_n;
        root.spi_mosi = inputs.spi_mosi;
        if (!has_unseen_fall) {
            settle_low();
        }
        outputs.spi_miso = root.link_out;
    }

    uint64_t skip(uint64_t limit) override
    {
        if (!root.is_quiet) {
            return 0;
        }
        uint64_t clocks = limit;
        for_each_timer([&](auto &, int, uint64_t to_event) {
            clocks = std::min(clocks, to_event > GUARD_CLOCKS ? to_event - GUARD_CLOCKS : 0);
        });
        for_each_timer([&](auto &timer, int step, uint64_t) {
            timer += static_cast<std::remove_reference_t<decltype(timer)>>(clocks * step);
        });
        root.BUS(dimmer__DOT__phase) &= PWM_CLOCKS - 1;
        return clocks;
    }

    // With every module inlined, all state is plain numbers between the root's two pointers.
    engine_state state() override
    {
        settle_low();
        auto *begin = reinterpret_cast<uint8_t *>(&root) + sizeof(VerilatedModule);
        const auto *end = reinterpret_cast<const uint8_t *>(&root.vlSymsp);
        return {begin, static_cast<size_t>(end - begin)};
    }

  private:
    static constexpr uint32_t PWM_CLOCKS = 1U << 14;

    VerilatedContext context;
    Model model;
    std::remove_reference_t<decltype(*model.rootp)> &root;
    uint32_t packed_pins = UINT32_MAX;
    engine_panel_pins pins{};
    bool has_unseen_fall = true; // of SCK

    // Nothing happens on a falling edge of either clock, so those ride along with the next
    // evaluation that is needed anyway.
    void settle_low()
    {
        root.clk = 0;
        evaluate(&root);
    }

    // Calls visit(timer, step, clocks until it next matters) for each timer that is running.
    template <class Visitor> void for_each_timer(Visitor visit)
    {
        constexpr uint32_t SIGN = 1U << 24;
        constexpr uint32_t STALE = 1U << 23;
        auto &remaining = root.BUS(pacer__DOT__remaining);
        if (!root.BUS(pacer__DOT__stale)) {
            visit(remaining, -1, remaining & SIGN ? remaining & (STALE - 1) : remaining);
        }

        auto &count = root.BUS(sequencer__DOT__operand_counter__DOT__stored);
        if (root.BUS(sequencer__DOT__waiting)) {
            visit(count, -1, count & SIGN ? count - SIGN : 0);
        }

        const uint32_t running = 1U << root.TOP(BUSY_BITS);
        const std::array timers = {&root.TIMER(0), &root.TIMER(1), &root.TIMER(2), &root.TIMER(3)};
        for (size_t chip = root.BUS(transfer__DOT__timer_counts_polls) ? 1 : 0; chip < 4; chip++) {
            auto &timer = *timers[chip];
            if (timer & running) {
                visit(timer, -1, timer - running);
            }
        }

        auto &age = root.BUS(scan__DOT__age);
        const uint32_t wrap = 1U << root.BUS(AGE_BITS);
        const uint32_t delay = count & (wrap - 1);
        visit(age, 1, (delay >= age ? delay : wrap) - age);

        auto &phase = root.BUS(dimmer__DOT__phase);
        const uint32_t level = root.BUS(settings__DOT__backlight_level);
        const uint32_t edge = phase <= level * 64 ? level * 64 : PWM_CLOCKS;
        // The pin follows a wrap of the phase a few clocks late.
        const uint64_t to_edge = phase < GUARD_CLOCKS ? 0 : edge - phase;
        visit(phase, 1, level == 0 || level == 255 ? UINT64_MAX : to_edge);
    }
};

template <class Model> engine *make_engine(uint32_t baud)
{
    auto *made = new (std::nothrow) Engine<Model>();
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
        return board == ENGINE_ICEBREAKER ? new (std::nothrow) Engine<Vicebreaker_spi>() : nullptr;
    }
    switch (board) {
    case ENGINE_ICEBREAKER:
        return make_engine<Vicebreaker_uart>(baud);
    case ENGINE_HX8K:
        return make_engine<Vhx8k_uart>(baud);
    case ENGINE_ICESTICK:
        return make_engine<Vicestick_uart>(baud);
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

size_t engine_save(engine *engine, uint8_t *bytes, size_t capacity)
{
    const engine_state state = engine->state();
    if (state.size <= capacity) {
        std::memcpy(bytes, state.bytes, state.size);
    }
    return state.size;
}

void engine_restore(engine *engine, const uint8_t *bytes, size_t size)
{
    const engine_state state = engine->state();
    std::memcpy(state.bytes, bytes, std::min(size, state.size));
}
