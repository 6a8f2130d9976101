using System.Runtime.CompilerServices;
using DspExc.Driver;

// Programs that were built against a driver which held this type still look for it here.
[assembly: TypeForwardedTo(typeof(DspLogEntry))]
