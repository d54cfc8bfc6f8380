// A voice kiosk. Run it, open the address that it prints, and say "computer, a large latte with soy milk".
//     dotnet run -- [--port 5000] [--wake PHRASE] [--threshold X] [--grammar FILE] [--model FILE]
Kiosk.KioskApp.Create(args).Run();
