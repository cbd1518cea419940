// sim/board/engine.h over the synthesised iCEBreaker UART bitstream. A netlist has no timers that
// can be named, so no clock is skipped, and it keeps no state between runs.
#include "sim/board/engine.h"

#include <new>

#include "Vnetlist.h"

struct engine {
    engine() : model(single_threaded())
    {
        model.uart_rx = 1;
        model.eval();
    }

    VerilatedContext *single_threaded()
    {
        context.threads(1);
        return &context;
    }

    VerilatedContext context;
    Vnetlist model;
};

engine *engine_new(engine_board board, bool is_spi, uint32_t)
{
    return board == ENGINE_ICEBREAKER && !is_spi ? new (std::nothrow) engine() : nullptr;
}

void engine_free(engine *engine)
{
    delete engine;
}

uint32_t engine_clock_hz(const engine *engine)
{
    return engine->model.clock_hz;
}

void engine_clock(engine *engine, const engine_inputs *inputs, engine_outputs *outputs)
{
    Vnetlist &model = engine->model;
    model.uart_rx = inputs->uart_rx;
    model.data_in = inputs->data;
    model.fr = inputs->fr;
    model.clk = 0;
    model.eval_step();
    model.clk = 1;
    model.eval_step();
    outputs->uart_tx = model.uart_tx != 0;
    outputs->panel = {model.data_out,      model.drives_data != 0,  model.rs != 0,
                      model.wr_rw != 0,    model.rd_e != 0,         model.cs,
                      model.res_n != 0,    model.shifter_oe_n != 0, model.shifter_dir != 0,
                      model.backlight != 0};
}

void engine_spi_edge(engine *, const engine_inputs *, engine_outputs *)
{
}

uint64_t engine_skip(engine *, uint64_t)
{
    return 0;
}

engine_state engine_get_state(engine *)
{
    static uint8_t nothing;
    return {&nothing, 0};
}
