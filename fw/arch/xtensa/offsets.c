/* Fails to compile when offsets.h and the structures disagree. */
#include "offsets.h"
#include "core.h"

#define CHECK(type, field, offset)                                                                 \
    DSPEXC_REQUIRE(DSPEXC_JOIN_(offset_on_line_, __LINE__),                                        \
                   offsetof(struct dspexc_##type, field) == (offset))

CHECK(window, records, WINDOW_RECORDS);
CHECK(window, controls, WINDOW_CONTROLS);

CHECK(control, request, CONTROL_REQUEST);
CHECK(control, ack, CONTROL_ACK);
CHECK(control, polls, CONTROL_POLLS);
DSPEXC_REQUIRE(control_size, sizeof(struct dspexc_control) == 1 << CONTROL_SIZE_LOG2);

CHECK(record, rec_state, RECORD_STATE);
CHECK(record, epc_1, RECORD_EPC1);
CHECK(record, eps_2, RECORD_EPS2);
CHECK(record, epc_2, RECORD_EPC2);
CHECK(record, depc, RECORD_DEPC);
CHECK(record, debugcause, RECORD_DEBUGCAUSE);
CHECK(record, exccause, RECORD_EXCCAUSE);
CHECK(record, excvaddr, RECORD_EXCVADDR);
CHECK(record, excsave, RECORD_EXCSAVE);
CHECK(record, interrupt, RECORD_INTERRUPT);
CHECK(record, ar, RECORD_AR);
CHECK(record, windowbase, RECORD_WINDOWBASE);
CHECK(record, windowstart, RECORD_WINDOWSTART);
DSPEXC_REQUIRE(record_size, sizeof(struct dspexc_record) == RECORD_SIZE);

CHECK(core, entry.a, CORE_A0);
CHECK(core, entry.kind, CORE_KIND);
CHECK(core, entry.pc, CORE_PC);
CHECK(core, entry.ps, CORE_PS);
CHECK(core, entry.exccause, CORE_EXCCAUSE);
CHECK(core, entry.excvaddr, CORE_EXCVADDR);
CHECK(core, entry.request, CORE_REQUEST);
CHECK(core, entry.poll_scratch, CORE_POLL_SCRATCH);
CHECK(core, recording, CORE_RECORDING);
CHECK(core, extension, CORE_EXTENSION);
#if DSPEXC_REQUEST_LEVEL
CHECK(core, kept, CORE_KEPT);
CHECK(core, snapshot, CORE_SNAPSHOT);
#endif

CHECK(extension, pc, EXTENSION_PC);
CHECK(extension, ps, EXTENSION_PS);
CHECK(extension, sar, EXTENSION_SAR);
CHECK(extension, lbeg, EXTENSION_LBEG);
CHECK(extension, lend, EXTENSION_LEND);
CHECK(extension, lcount, EXTENSION_LCOUNT);
CHECK(extension, threadptr, EXTENSION_THREADPTR);
CHECK(extension, vecbase, EXTENSION_VECBASE);
CHECK(extension, intenable, EXTENSION_INTENABLE);
CHECK(extension, vector_a0, EXTENSION_VECTOR_A0);
