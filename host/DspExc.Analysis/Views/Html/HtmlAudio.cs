using System.Globalization;
using System.Text;
using DspExc.Analysis.Audio;
using DspExc.Analysis.Reports;
using DspExc.Readers.Model;

namespace DspExc.Analysis.Views.Html;

/// <summary>Each audio buffer as a waveform, with a lane for each channel. The crashed core's start open.</summary>
internal sealed class HtmlAudio(AudioClip clip, Markup html)
{
    private const int MaxBuffers = 16;
    private const int MaxLanes = 8;

    /// <summary>A lane's own coordinates, which the browser stretches.</summary>
    private const int Width = 1000, FullScale = 100, MinMarkWidth = 3;

    public static void Write(Report report, Markup html)
    {
        if (report.Audio.Count == 0)
        {
            return;
        }

        html.Line($"<section class='audio'><h2>Audio</h2><ul class='legend'>");
        foreach (AudioMarkKind kind in Enum.GetValues<AudioMarkKind>().Except([AudioMarkKind.Missing]))
        {
            html.Line($"<li><i class='swatch {WordFor(kind)}'></i>{WordFor(kind)}</li>");
        }

        html.Line($"<li><i class='swatch reader'></i>read pointer</li></ul><div class='box'>");
        int? crashed = report.Crashes is [var first, ..] ? first.Crash.Core : null;
        foreach ((int index, AudioBuffer buffer) in report.Audio.Take(MaxBuffers).Index())
        {
            new HtmlAudio(new AudioClip(buffer), html).WriteClip(isOpen: index == 0 || buffer.Core == crashed);
        }

        html.Line($"</div>");
        if (report.Audio.Count > MaxBuffers)
        {
            html.Line($"<p class='remark'>Note: only {MaxBuffers} of the {report.Audio.Count} buffers are drawn</p>");
        }

        html.Line($"</section>");
    }

    private static string WordFor(AudioMarkKind kind) => kind switch
    {
        AudioMarkKind.Silence => "silence",
        AudioMarkKind.Clipping => "clipping",
        AudioMarkKind.Jump => "jump",
        _ => "absent",
    };

    private void WriteClip(bool isOpen)
    {
        AudioBuffer buffer = clip.Buffer;
        double?[][] lanes = [.. Enumerable.Range(0, Math.Min(buffer.Channels, MaxLanes)).Select(clip.Levels)];
        List<AudioMark>[] marks = [.. lanes.Select(levels => AudioMarks.Find(levels, buffer.Rate))];
        html.Line($"""
            <details class='clip' {(isOpen ? "open" : "")}><summary><b>{buffer.Name}</b>
            <span>{(buffer.Core is int core ? $"core {core}" : "")}</span>
            <span class='dim'>{buffer.Format.Word()}, {buffer.Channels} channel{(buffer.Channels == 1 ? "" : "s")},
            {buffer.Rate} Hz, {Duration(clip.Frames)}</span>
            """);
        foreach (AudioMarkKind kind in marks.SelectMany(lane => lane).Select(mark => mark.Kind).Distinct().Order())
        {
            html.Line($"<span class='tag found'><i class='swatch {WordFor(kind)}'></i> {WordFor(kind)}</span>");
        }

        html.Line($"<span class='warning'>{(buffer.Changed ? "changed while copied" : "")}</span></summary>");
        html.Line($"<div class='waves'>");
        for (int channel = 0; channel < lanes.Length; channel++)
        {
            WriteLane(channel, lanes[channel], marks[channel]);
        }

        html.Line($"<div></div><div class='ticks'>");
        for (int quarter = 0; quarter <= 4; quarter++)
        {
            html.Line($"<span>{Moment(clip.Frames * quarter / 4)}</span>");
        }

        html.Line($"</div></div>");
        WriteRemarks(marks);
        html.Line($"</details>");
    }

    private void WriteLane(int channel, double?[] levels, List<AudioMark> marks)
    {
        html.Line($"""
            <div class='dim'>{channel}</div><svg viewBox='0 {-FullScale - 4} {Width} {(2 * FullScale) + 8}'
             preserveAspectRatio='none' role='img' aria-label='Channel {channel} of {clip.Buffer.Name}'>
            <path class='zero' d='M0 0H{Width}'/>
            """);
        foreach (List<AudioMark> cluster in marks.GroupBy(mark => mark.Kind).SelectMany(Clusters))
        {
            // A jump lies between two samples, and each sample is drawn in the middle of its frame.
            (AudioMark first, AudioMark last) = (cluster[0], cluster[^1]);
            double left = PlaceOf(first.FirstFrame);
            double right = PlaceOf(last.FirstFrame + (last.Kind == AudioMarkKind.Jump ? 0 : last.Frames));
            double width = Math.Max(right - left, MinMarkWidth);
            string more = cluster.Count > 1 ? $", and {cluster.Count - 1} more" : "";
            html.Line($"""
                <rect class='{WordFor(first.Kind)}' x='{(left + right - width) / 2:0.#}' y='{-2 * FullScale}'
                 width='{width:0.#}' height='{4 * FullScale}'><title>{Describe(first)}{more}</title></rect>
                """);
        }

        html.Line($"<path class='wave' d='{PathOf(levels)}'/>");
        if (clip.UnreadFrames is int unread)
        {
            double place = PlaceOf(clip.Frames - unread);
            html.Line($"<path class='reader' d='M{place:0.#} {-2 * FullScale}v{4 * FullScale}'/>");
        }

        html.Line($"</svg>");
    }

    /// <summary>Marks that would touch are drawn as one, which bounds the size of the page.</summary>
    private List<List<AudioMark>> Clusters(IEnumerable<AudioMark> marks)
    {
        List<List<AudioMark>> clusters = [];
        foreach (AudioMark mark in marks)
        {
            if (clusters is not [.., [.., var last]]
                || PlaceOf(mark.FirstFrame - last.FirstFrame - last.Frames) > MinMarkWidth)
            {
                clusters.Add([]);
            }

            clusters[^1].Add(mark);
        }

        return clusters;
    }

    /// <summary>The marks in words too, for those who cannot point at them.</summary>
    private void WriteRemarks(List<AudioMark>[] lanes)
    {
        const int MaxListed = 6;
        List<AudioMark> marks = [.. lanes.SelectMany(lane => lane).Distinct().OrderBy(mark => mark.FirstFrame)];
        List<string> facts = [.. marks.TakeLast(MaxListed).Select(Describe)];
        if (marks.Count > MaxListed)
        {
            facts.Insert(0, $"{marks.Count - MaxListed} earlier marks");
        }

        if (clip.UnreadFrames is int unread)
        {
            facts.Add(unread == 0 ? "the ring is empty or full" : $"{Duration(unread)} still to be read");
        }

        if (clip.Buffer.Channels > MaxLanes)
        {
            facts.Add($"only the first {MaxLanes} channels are drawn");
        }

        html.Line($"<p class='dim'>{string.Join("; ", facts)}</p>");
        foreach (string caveat in clip.Caveats)
        {
            html.Line($"<p class='warning'>Warning: {caveat}</p>");
        }
    }

    /// <summary>A column of several frames spans their lowest and highest level, so no click is lost.</summary>
    private string PathOf(double?[] levels)
    {
        var path = new StringBuilder();
        int columns = Math.Min(Width, levels.Length);
        char command = 'M';
        for (int column = 0; column < columns; column++)
        {
            int start = (int)((long)column * levels.Length / columns);
            double?[] span = levels[start..(int)((column + 1L) * levels.Length / columns)];
            if (span.Min() is not double low || span.Max() is not double high)
            {
                command = 'M';
                continue;
            }

            (double first, double second) = span[0] <= span[^1] ? (low, high) : (high, low);
            double place = PlaceOf(start + (span.Length / 2.0));
            path.Append(CultureInfo.InvariantCulture, $"{command}{place:0.#} {HeightOf(first):0.#}");
            if (second != first)
            {
                path.Append(CultureInfo.InvariantCulture, $"V{HeightOf(second):0.#}");
            }

            command = 'L';
        }

        return path.ToString();

        static double HeightOf(double level) => -level * FullScale;
    }

    private double PlaceOf(double frame) => frame * Width / clip.Frames;

    private string Describe(AudioMark mark) => mark.Kind == AudioMarkKind.Jump
        ? $"jump at {Moment(mark.FirstFrame)}"
        : $"{WordFor(mark.Kind)} for {Duration(mark.Frames)} from {Moment(mark.FirstFrame)}";

    /// <summary>A ring's time counts back from its last write, and any other buffer's from its start.</summary>
    private string Moment(int frame) => Duration(clip.IsRing ? frame - clip.Frames : frame);

    private string Duration(int frames) =>
        string.Create(CultureInfo.InvariantCulture, $"{clip.MillisecondsOf(frames):0.###} ms");
}
