// The script that the extension starts.
import { serve } from "../server/server.js";

serve();
