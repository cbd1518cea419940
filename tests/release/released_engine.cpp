// The simulator's engine interface over the released iCEBreaker and iCEstick engines. No state is
// kept between runs.
#include "sim/board/engine.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "Vreleased_icestick.h"
#include "Vreleased_spi.h"
#include "Vreleased_uart.h"

struct engine {
    virtual ~engine() = default;
    virtual void step(const engine_inputs &inputs, engine_outputs &outputs, bool is_clock) = 0;
    virtual uint64_t skip(uint64_t limit) = 0;
};

namespace
{

constexpr uint32_t CLOCK_HZ = 48000000;
constexpr int FOREIGN_EXIT_STATUS = 97;
constexpr uint64_t SETTLE_CLOCKS = 32; // for a change of an input to show in `is_quiet`
constexpr uint64_t RETRY_CLOCKS = 12;

template <class Model> class Released final : public engine
{
  public:
    explicit Released(uint32_t baud) : model(single_threaded())
    {
        model.uart_divider = static_cast<uint16_t>((CLOCK_HZ + baud / 2) / baud - 1);
        model.uart_rx = 1;
        model.spi_cs_n = 1;
        model.eval();
    }

    void step(const engine_inputs &inputs, engine_outputs &outputs, bool is_clock) override
    {
        const bool is_steady = is_clock && model.uart_rx == inputs.uart_rx &&
                               model.data_in == inputs.data && model.fr == inputs.fr;
        steady_clocks = is_steady ? steady_clocks + 1 : 0;
        model.uart_rx = inputs.uart_rx;
        model.spi_sck = inputs.spi_sck;
        model.spi_cs_n = inputs.spi_cs_n;
        model.spi_mosi = inputs.spi_mosi;
        model.data_in = inputs.data;
        model.fr = inputs.fr;
        model.clk = model.skip = 0;
        model.eval_step();
        if (is_clock) {
            model.clk = 1;
            model.eval_step();
            show_pins(outputs);
        }
        outputs.spi_miso = model.link_out != 0;
        if (model.foreign != 0) {
            std::fprintf(stderr, "version 1 of the protocol has no such %s\n",
                         model.foreign & 1   ? "opcode"
                         : model.foreign & 2 ? "register bit"
                                             : "packet flag");
            std::_Exit(FOREIGN_EXIT_STATUS);
        }
    }

    uint64_t skip(uint64_t limit) override
    {
        if (steady_clocks < SETTLE_CLOCKS) {
            return 0;
        }
        steady_clocks = SETTLE_CLOCKS - RETRY_CLOCKS;
        model.skip_limit = static_cast<uint32_t>(std::min<uint64_t>(limit, 0xFFFFFF));
        model.skip = 1;
        model.eval_step();
        return model.skipped;
    }

  private:
    VerilatedContext context;
    Model model;
    uint64_t steady_clocks = 0;

    VerilatedContext *single_threaded()
    {
        context.threads(1);
        return &context;
    }

    void show_pins(engine_outputs &outputs) const
    {
        const uint32_t pins = model.pins;
        const auto bit = [pins](int index) { return (pins >> index & 1) != 0; };
        outputs.uart_tx = model.link_out != 0;
        outputs.panel.data = static_cast<uint8_t>(pins);
        outputs.panel.drives_data = bit(8);
        outputs.panel.rs = bit(9);
        outputs.panel.wr_rw = bit(10);
        outputs.panel.rd_e = bit(11);
        outputs.panel.cs = pins >> 12 & 7;
        outputs.panel.res_n = bit(15);
        outputs.panel.shifter_oe_n = bit(16);
        outputs.panel.shifter_dir = bit(17);
        outputs.panel.backlight = bit(18);
    }
};

} // namespace

engine *engine_new(engine_board board, bool is_spi, uint32_t baud)
{
    if (board == ENGINE_ICEBREAKER && is_spi) {
        return new Released<Vreleased_spi>(baud);
    }
    if (board == ENGINE_ICEBREAKER) {
        return new Released<Vreleased_uart>(baud);
    }
    return board == ENGINE_ICESTICK && !is_spi ? new Released<Vreleased_icestick>(baud) : nullptr;
}

void engine_free(engine *engine)
{
    delete engine;
}

uint32_t engine_clock_hz(const engine *)
{
    return CLOCK_HZ;
}

void engine_clock(engine *engine, const engine_inputs *inputs, engine_outputs *outputs)
{
    engine->step(*inputs, *outputs, true);
}

void engine_spi_edge(engine *engine, const engine_inputs *inputs, engine_outputs *outputs)
{
    engine->step(*inputs, *outputs, false);
}

uint64_t engine_skip(engine *engine, uint64_t limit)
{
    return engine->skip(limit);
}

engine_state engine_get_state(engine *)
{
    static uint8_t nothing;
    return {&nothing, 0};
}
