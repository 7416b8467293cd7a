using Perp.Cli.Commands;
using Perp.Cli.Terminal;

using var screen = Screen.Open();
return (int)CommandLine.Run(args, screen);
