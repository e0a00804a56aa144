// jemalloc reads this before main. Without the thread, an idle server would keep what it has freed.
const char* malloc_conf = "background_thread:true,max_background_threads:1";
