using System.Text;
using DspExc.Analysis.Exports;
using DspExc.Readers.Recorder;
using DspExc.Symbols.Demangling;
using DspExc.Symbols.Loading;
using DspExc.Tests.Symbols;
using static DspExc.Tests.Readers.EspIdf.EspCoreBuilder;

namespace DspExc.Tests.Fuzzing;

/// <summary>ELF and DWARF, C++ names, and ELF cores.</summary>
internal sealed class SymbolTarget(Corpus corpus)
{
    private static readonly byte[][] Names =
    [
        "_ZZN3dsp3logIJiRNS_3FirIsLi4EEERA4_KsbEEEvPKcDpOT_ENKUlMS2_KFbvEPFviEE_clES3_SA_.constprop.0"u8.ToArray(),
        "_ZTch0_v0_n24_NKSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE4findB3tagIXT_EL_Z1fvEEEPKcmm"u8.ToArray(),
        "_ZNSt8_Rb_treeIiSt4pairIKiSsESt10_Select1stIS2_ESt4lessIiESaIS2_EE8_M_eraseEPSt13_Rb_tree_nodeIS2_E"u8
            .ToArray(),
        "_ZGVZN12_GLOBAL__N_11AIDnLb1ELin3EEcvPFRA2_A3_T_zEEvE1x_0"u8.ToArray(),
        "_ZTCN1a1BIJEEE8_NS_Ut0_D2Ev"u8.ToArray(),
    ];

    private readonly (byte[] Elf, List<Range> Parts, Action<byte[]> Read)[] _programs =
        [.. corpus.Programs.Select(elf => (elf, MutatedElfTests.PartsOf(elf), MutatedElfTests.Reader(elf)))];

    private readonly byte[] _espCore = Core(29, "assert failed: f main.c:14 (n)");

    public void Run(Trial trial)
    {
        Random random = trial.Random;
        Sample sample = random.Pick(corpus.Samples);
        switch (random.Next(8))
        {
            case 0:
                for (int left = 50; left > 0; left--)
                {
                    byte[] name = random.Splice(random.Pick(Names), random.Pick(Names));
                    name = random.OneIn(2) ? random.Overwrite(name) : random.Splice(name, random.Pick(Names));
                    trial.Save("name", name);
                    Demangler.Readable(Encoding.Latin1.GetString(name));
                }

                break;
            case 1:
                using (var core = new MemoryStream())
                {
                    ElfCoreWriter.Write(DumpReader.Read(sample.Dump.Bytes), core);
                    trial.Explain(random.Binary(core.ToArray(), ..400, ^400.., ..), sample.Symbols);
                }

                break;
            case 2:
                byte[] esp = random.Binary(_espCore, ..300, ^300.., ..);
                esp = random.OneIn(2) ? esp : InFlash(esp, random.Next(5));
                esp = random.OneIn(2) ? esp : Encoding.ASCII.GetBytes(string.Join('\n', InBase64(esp)));
                trial.Explain(random.OneIn(4) ? random.Binary(esp, ..Math.Min(esp.Length, 24), ..) : esp, null);
                break;
            case < 6 when _programs.Length > 0:
                (byte[] original, List<Range> parts, Action<byte[]> read) = random.Pick(_programs);
                read(Damage(trial, original, parts));
                break;
            default:
                byte[] elf = Damage(trial, sample.Elf, MutatedElfTests.PartsOf(sample.Elf));
                trial.Explain(sample.Dump.Bytes, new ElfSymbols(elf, "elf"));
                break;
        }
    }

    private static byte[] Damage(Trial trial, byte[] elf, List<Range> parts)
    {
        // A report reads little of a large ELF, so most single changes would go unseen.
        int length = elf.Length;
        for (int left = 1 << trial.Random.Next(length > 50_000 ? 6 : 2); left > 0; left--)
        {
            byte[] damaged = trial.Random.Overwrite(elf, parts);
            elf = damaged.Length == length || left == 1 ? damaged : elf;
        }

        trial.Save("elf", elf);
        return elf;
    }
}
