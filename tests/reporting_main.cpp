// Runs a Verilog bench that has its own delays.
#include "Vtop.h"

int main() {
    VerilatedContext context;
    Vtop top{&context};
    for (top.eval(); !context.gotFinish(); top.eval()) context.time(top.nextTimeSlot());
}
