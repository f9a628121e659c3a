"""The paper's smoother: ASR over the trailing window, Rice, fitted ASR and the plug-in."""
