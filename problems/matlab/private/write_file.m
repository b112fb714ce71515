function write_file(name, text)
file = fopen(name, 'w');
fprintf(file, '%s', text);
fclose(file);
end
