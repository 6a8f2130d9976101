using DspExc.Readers.Ipc;

namespace DspExc.Tests.Readers.Ipc;

[TestClass]
public sealed class HeaderTests
{
    [TestMethod]
    [DataRow(0x30010000u, "TPLG_COMP_NEW")]
    [DataRow(0x30130000u, "TPLG_PIPE_COMPLETE")]
    [DataRow(0x40070000u, "PM_CORE_ENABLE")]
    [DataRow(0x6006002Au, "STREAM_TRIG_PAUSE")]
    [DataRow(0x80010000u, "DAI_CONFIG")]
    [DataRow(0x60FF0000u, "IPC3 request 0x60ff0000")]
    public void An_ipc3_header_gives_its_type(uint header, string expected) =>
        Assert.AreEqual(expected, Ipc3Header.Decode(header).ToString());

    [TestMethod]
    [DataRow(0x11050007u, 0u, "GLB_CREATE_PIPELINE, pipeline 5")]
    [DataRow(0x93070003u, 0u, "GLB_SET_PIPELINE_STATE, pipeline 7 to PAUSED")]
    [DataRow(0x13000002u, 1u, "GLB_SET_PIPELINE_STATE, a list of pipelines to RESET")]
    [DataRow(0x13070004u, null, "GLB_SET_PIPELINE_STATE, to RUNNING")]
    [DataRow(0x0E010302u, 0u, "GLB_CHAIN_DMA, pause host DMA 2 with link DMA 3")]
    [DataRow(0x18020001u, 0u, "GLB_LOAD_LIBRARY, library 2")]
    [DataRow(0x40030009u, 0x0104001Au, "MOD_INIT_INSTANCE, module 9.3 in pipeline 4 on core 1")]
    [DataRow(0x44000000u, 0x31400008u, "MOD_LARGE_CONFIG_SET, the base firmware, parameter 20")]
    [DataRow(0x46011004u, 0x00050006u, "MOD_UNBIND, module 4100.1 from module 6.5")]
    [DataRow(0x45010004u, null, "MOD_BIND, module 4.1")]
    [DataRow(0x5C000000u, 0u, "IPC4 request 0x5c000000")]
    public void An_ipc4_header_gives_its_type_and_what_it_names(uint primary, uint? extension, string expected) =>
        Assert.AreEqual(expected, Ipc4Header.Decode(primary, extension).ToString());
}
