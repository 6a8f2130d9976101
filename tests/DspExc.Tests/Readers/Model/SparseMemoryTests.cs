using DspExc.Readers.Model;
using DspExc.Symbols;

namespace DspExc.Tests.Readers.Model;

[TestClass]
public sealed class SparseMemoryTests
{
    [TestMethod]
    public void Overlapping_pieces_read_as_the_first_one_added_up_to_the_first_gap()
    {
        var random = new Random(1);
        for (int round = 0; round < 200; round++)
        {
            var memory = new SparseMemory();
            byte?[] expected = new byte?[128];
            for (byte piece = 1; piece < 10; piece++)
            {
                int address = random.Next(100);
                int length = random.Next(20);
                memory.Add((uint)address, Enumerable.Repeat(piece, length).ToArray());
                for (int at = address; at < address + length; at++)
                {
                    expected[at] ??= piece;
                }
            }

            int start = random.Next(100);
            byte[] buffer = new byte[128];
            int count = memory.Read((uint)start, buffer);
            CollectionAssert.AreEqual(expected.Skip(start).TakeWhile(b => b is not null).ToArray(), buffer[..count]);
        }
    }

    [TestMethod]
    public void A_piece_does_not_wrap_around_the_address_space()
    {
        var memory = new SparseMemory();
        memory.Add(0xfffffffc, new byte[] { 1, 0, 0, 0, 2, 0, 0, 0 });
        Assert.AreEqual(1u, memory.ReadWord(0xfffffffc));
        Assert.IsNull(memory.ReadWord(0));
    }
}
