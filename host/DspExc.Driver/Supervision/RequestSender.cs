using DspExc.Driver.Monitoring;

namespace DspExc.Driver.Supervision;

/// <summary>Sends a request through the doorbell, and goes on watching the DSP until the reply comes.</summary>
internal sealed class RequestSender(BootFollower follower, DspDriverOptions options)
{
    public async Task<DspReply> SendAsync(uint primary, uint extension, CancellationToken cancellationToken)
    {
        await follower.LookAsync(cancellationToken).ConfigureAwait(false);
        BootMonitor boot = follower.Boot;
        if (boot.Layout.DoorbellOffset is null)
        {
            throw new DspExcException("this DSP's doorbell is not in its window; send requests through its own driver");
        }

        // An earlier host may have taken FW Ready. A boot that never gets there ends as hung or silent.
        CoreHealth master = boot.Master.Health;
        await WaitAsync(() => boot.Doorbell.SawFwReady || master.HasHeartbeat || (master.HasBeenOn && !master.IsOn)
            || (boot.Layout.HeartbeatPeriod is null && boot.Clock.Now >= options.BriefWait)).ConfigureAwait(false);

        var deadline = new ReplyDeadline(boot, options);
        await WaitAsync(() => boot.Doorbell.IsFree || deadline.HasPassed).ConfigureAwait(false);
        if (boot.Doorbell.IsFree)
        {
            deadline = new(boot, options);
            await boot.Doorbell.SendAsync(primary, extension).ConfigureAwait(false);
            await WaitAsync(() => boot.Doorbell.Reply is not null || deadline.HasPassed).ConfigureAwait(false);
            if (boot.Doorbell.Reply is { } reply)
            {
                return reply;
            }
        }

        string trigger =
            $"request 0x{primary:x8}|0x{extension:x8} got no reply in {options.Timeout.TotalMilliseconds} ms";
        DspDump dump = (await follower.Saver.SaveAsync(trigger).ConfigureAwait(false)).Dump;
        if (follower.Saver.Failure is not null)
        {
            throw new DspCrashException(dump);
        }

        options.Events.Late(dump);
        throw new DspTimeoutException(dump, boot.IgnoresWrites ? BootMonitor.LostWrites : null);

        async Task WaitAsync(Func<bool> condition)
        {
            boot.Clock.Hurry();
            while (boot == follower.Boot && follower.Saver.Failure is null
                && !(boot.Presence == Presence.Present && condition()))
            {
                await boot.Clock.PauseAsync(cancellationToken).ConfigureAwait(false);
                await follower.LookAsync(cancellationToken).ConfigureAwait(false);
            }

            if (follower.Saver.Failure is { } failure)
            {
                throw new DspCrashException(failure.Dump);
            }

            if (boot != follower.Boot)
            {
                throw new DspLinkException("the DSP restarted before it replied; send the request again");
            }
        }
    }
}
