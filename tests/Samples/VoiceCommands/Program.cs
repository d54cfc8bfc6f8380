// A voice dialler. Say digits, then "enter" or "erase", and confirm with "yes" or "no". "stop" quits.
//     arecord -q -f S16_LE -r 16000 | dotnet run
using AsrEngine;

var dialling = SpeechGrammar.Parse("""
    #JSGF V1.0;
    grammar dialler;
    <digit> = zero | one | two | three | four | five | six | seven | eight | nine;
    public <command> = <digit>+ | enter | erase | stop;
    """);
var confirming = SpeechGrammar.OneOf("yes", "no");
var recognizer = new SpeechRecognizer(SpeechModel.BuiltIn, new() { Grammar = dialling, RejectBelow = 0.5 });

List<string> number = [];
LiveResults speech = recognizer.ListenAsync(Console.OpenStandardInput());
await foreach (Recognition heard in speech)
{
    if (!heard.IsFinal)
    {
        Console.Error.WriteLine($"... {heard.Text}");
        continue;
    }

    switch (heard.Text)
    {
        case "":
            Console.WriteLine("Pardon?");
            break;
        case "stop":
            return;
        case "enter":
            Console.WriteLine($"Call {string.Join(' ', number)}?");
            speech.Grammar = confirming;
            break;
        case "yes" or "no" or "erase":
            Console.WriteLine(heard.Text == "yes" ? "Calling." : "Erased.");
            number.Clear();
            speech.Grammar = dialling;
            break;
        default:
            number.Add(heard.Text);
            Console.WriteLine($"Number: {string.Join(' ', number)}");
            break;
    }
}
